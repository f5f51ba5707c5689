// Where the locals of a resumable copy live, since nothing on the C stack outlasts a throw:
// - an aggregate, or one whose address is used, becomes static, so that jobs may hold pointers to it;
// - any other is saved before each site, and stays free to live in a register.
import { isPointer, pointerTo, splitList } from './ir.js';

export const VALUE = /%[\w.$]+/g;

export class Locals {
  /** The definitions of the statics. */
  readonly globals: string[] = [];

  /** By the local's name, its type and the static in which it waits. */
  private readonly saved = new Map<string, { type: string; slot: string }>();
  private count = 0;

  constructor(private readonly functionName: string) {}

  /** Decides where each local lives, and returns the body without their allocas. */
  place(body: readonly string[]): string[] {
    const addressed = new Set(body.flatMap(usesOtherThanAccess));
    const statics = new Map<string, string>();
    const rest = body.filter((line) => {
      const [, name, operands] = /^(%\S+) = alloca (.*)/.exec(line) ?? [];
      if (!name) return true;
      const [type, alignment] = splitList(operands);
      if (addressed.has(name) || isAggregate(type))
        statics.set(name, this.newStatic(type, alignment));
      else this.addSaved(name, type);
      return false;
    });
    return rest.map((line) => line.replace(VALUE, (name) => statics.get(name) ?? name));
  }

  addSaved(name: string, type: string): void {
    this.saved.set(name, { type, slot: this.newStatic(type) });
  }

  allocas(): string[] {
    return [...this.saved].map(([name, { type }]) => `${name} = alloca ${type}`);
  }

  saveAll(): string[] {
    return [...this.saved].flatMap(([name, { type, slot }]) => this.move(type, name, slot));
  }

  restoreAll(): string[] {
    return [...this.saved].flatMap(([name, { type, slot }]) => this.move(type, slot, name));
  }

  move(type: string, from: string, to: string): string[] {
    const value = this.newValue();
    const pointer = pointerTo(type);
    return [
      `${value} = load ${type}, ${pointer} ${from}`,
      `store ${type} ${value}, ${pointer} ${to}`,
    ];
  }

  newValue(): string {
    return `%resume.${this.count++}`;
  }

  newStatic(type: string, alignment = 'align 16'): string {
    const name = `@"${this.functionName.replaceAll('"', '')}.local.${this.count++}"`;
    this.globals.push(`${name} = internal global ${type} zeroinitializer, ${alignment}`);
    return name;
  }
}

/** A union may be accessed as any member, and a copy by its type would lose what lies in padding. */
function isAggregate(type: string): boolean {
  return /^(%|\[|<?\{)/.test(type) && !isPointer(type);
}

/** The values that an instruction uses, but for the address of a plain load or store. */
function usesOtherThanAccess(instruction: string): string[] {
  return (
    instruction
      .replace(/^%\S+ = /, '')
      .replace(/^((?:load|store) (?!volatile|atomic).* )%[\w.$]+(?=, align)/, '$1')
      .match(VALUE) ?? []
  );
}

// The functions of all of a program's files, and which of them a name will mean to the linker.
import { functionsOf, type IrFunction, type Linkage } from './ir-functions.js';

export interface FunctionInFile extends IrFunction {
  /** The index of the text that it is in. */
  readonly file: number;
}

/** Of several definitions of a name, the first of the earliest kind here is taken. */
const PRECEDENCE: readonly Linkage[] = ['strong', 'weak', 'inline'];

export class Symbols {
  private readonly files: Map<string, FunctionInFile>[];
  private readonly external = new Map<string, FunctionInFile>();

  constructor(texts: readonly string[]) {
    const functions = texts.map((text, file) =>
      functionsOf(text).map((code) => ({ ...code, file })),
    );
    this.files = functions.map((list) => new Map(list.map((code) => [code.name, code])));
    for (const linkage of PRECEDENCE) {
      for (const code of functions.flat()) {
        if (code.linkage === linkage && !this.external.has(code.name))
          this.external.set(code.name, code);
      }
    }
  }

  /** As that file declares or defines it. */
  seenFrom(file: number, name: string): FunctionInFile | undefined {
    return this.files[file].get(name);
  }

  /** The definition that every file can reach. Undefined for libc's functions, and for imports. */
  exported(name: string): FunctionInFile | undefined {
    return this.external.get(name);
  }

  /** The definition that a call from that file reaches. */
  calledFrom(file: number, name: string): FunctionInFile | undefined {
    const own = this.seenFrom(file, name);
    return own?.linkage === 'internal' ? own : this.exported(name);
  }
}

// What a driver keeps for each machine, and forgets at a later `oceos_init`.
import { threadWide } from '../cpu/pending.js';
import { InputError } from '../host/input-error.js';
import { currentTarget } from '../machine/current.js';
import type { Target } from '../machine/target.js';

export class PerBoot<T> {
  private readonly kept: WeakMap<Target, { readonly boot: number; readonly value: T }>;

  /** `creator` is the call that makes the value. */
  constructor(private readonly creator: string) {
    this.kept = threadWide(`made by ${creator}`, () => new WeakMap());
  }

  /** That of the latest boot or the coming one, if there is any. */
  find(target = currentTarget()): T | undefined {
    const entry = this.kept.get(target);
    return entry !== undefined && entry.boot >= target.inits ? entry.value : undefined;
  }

  neededBy(call: string, target = currentTarget()): T {
    const value = this.find(target);
    if (value !== undefined) return value;
    throw new InputError(
      `${call}: call ${this.creator} first, and again for each later oceos_init.`,
    );
  }

  /** What is made before `oceos_init`, or after a run, is for the boot to come. */
  obtain(create: () => T): T {
    const target = currentTarget();
    const boot = target.inits + (target.kernel === null || target.kernel.ended ? 1 : 0);
    let entry = this.kept.get(target);
    if (entry?.boot !== boot) this.kept.set(target, (entry = { boot, value: create() }));
    return entry.value;
  }

  /** For a value that stands on the kernel of the latest boot. */
  keep(target: Target, value: T): void {
    this.kept.set(target, { boot: target.inits, value });
  }

  forget(target: Target): void {
    this.kept.delete(target);
  }
}

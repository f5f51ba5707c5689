// Which machine a directive is for: the one whose code is on the stack; else the one whose
// application booked the running callback; else the process's own.
import { AsyncLocalStorage } from 'node:async_hooks';
import { Context } from '../cpu/frame.js';
import { safepoint, thread, threadWide } from '../cpu/pending.js';
import { show, type Check } from '../kernel/check.js';
import type { Kernel } from '../kernel/kernel.js';
import { CALLED_FROM_ISR, INCORRECT_STATE, type Status } from '../kernel/status.js';
import { resolveOptions } from './options.js';
import { ProcessTarget } from './process-target.js';
import type { Target } from './target.js';

export const NO_KERNEL_YET = "call oceos_init first, or with defineApp call it in the hooks' setup";

export const machines = threadWide('machines', () => ({
  ofCallback: new AsyncLocalStorage<Target>(),
  ofProcess: null as ProcessTarget | null,
}));

export function currentTarget(): Target {
  const { active } = thread;
  return active === null ? backgroundTarget() : (active.owner as Target);
}

function backgroundTarget(): Target {
  return (
    machines.ofCallback.getStore() ?? (machines.ofProcess ??= new ProcessTarget(resolveOptions({})))
  );
}

/** Every directive begins here, which makes each one a safepoint. */
export function enterTarget(directive: string): Target {
  const target = currentTarget();
  safepoint();
  target.check.directive = directive;
  return target;
}

/** The kernel, or null, with a refusal, if the directive may not be called from here. */
export function enter(directive: string, allowed: Context): Kernel | null {
  const { kernel, check } = enterTarget(directive);
  const inPlace = kernel !== null && (kernel.context & allowed) !== 0;
  if (inPlace && (thread.atomic === 0 || allowed === Context.Any)) return kernel;
  refuseEntry(check, kernel, allowed);
  return null;
}

function refuseEntry(check: Check, kernel: Kernel | null, allowed: Context): void {
  if (kernel === null) {
    check.refuse(INCORRECT_STATE, NO_KERNEL_YET);
  } else if ((kernel.context & allowed) === 0) {
    const { context } = kernel;
    const status = context === Context.Handler ? CALLED_FROM_ISR : INCORRECT_STATE;
    check.refuse(status, `it cannot be called ${describe(context)}, only ${describe(allowed)}`);
  } else {
    check.refuse(
      INCORRECT_STATE,
      "it cannot be called from a device's method or a timer driver; use a handler",
    );
  }
}

/** The status of the refusal that has just been made. */
export function refused(): Status {
  return currentTarget().check.status;
}

const PLACES: readonly [Context, string][] = [
  [Context.Configuring, 'in main before oceos_init_finish has succeeded'],
  [Context.Configured, 'in main between oceos_init_finish and oceos_start'],
  [Context.Job, 'in a job'],
  [Context.Handler, 'in a handler'],
  [Context.Background, 'in background code while the kernel runs'],
  [Context.Ended, 'after the run has ended'],
];

function describe(contexts: Context): string {
  return PLACES.flatMap(([context, place]) => (contexts & context ? place : [])).join(' or ');
}

/** A creating directive. Its refusal is kept, since applications often do not check each one. */
export function create(directive: string, id: number, step: (kernel: Kernel) => Status): Status {
  const kernel = enter(`${directive}(${show(id)}, ...)`, Context.Configuring);
  const status = kernel === null ? refused() : kernel.noteCreation(step(kernel));
  return currentTarget().noteStartUp(status);
}

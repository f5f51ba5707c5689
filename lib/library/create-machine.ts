// `createMachine`: binds the directives to a LibraryTarget, and adds what a test drives it with.
import { thread } from '../cpu/pending.js';
import { InputError } from '../host/input-error.js';
import { machines } from '../machine/current.js';
import * as directives from '../machine/directives/index.js';
import type { Machine } from '../machine/machine.js';
import { resolveOptions, type MachineOptions } from '../machine/options.js';
import { readQueue } from '../machine/queue-reader.js';
import { ringBytes } from '../machine/trace/ring.js';
import { Tracer } from '../machine/trace/tracer.js';
import { parseDuration } from '../machine/units.js';
import * as wiring from '../machine/wiring.js';
import { LibraryTarget } from './library-target.js';
import { loadApplication } from './loader.js';
import { writeResults } from './results.js';

/** Kept, so that only its first use waits for anything. */
let injector: typeof import('../machine/injection/injector.js') | undefined;

/** Throws if an option is wrong or a file cannot be mapped. */
export function createMachine(options: MachineOptions = {}): Machine {
  const resolved = resolveOptions(options);
  const target = new LibraryTarget(resolved);
  if (resolved.traceEvents !== null)
    target.tracer = new Tracer(target, new ArrayBuffer(ringBytes(resolved.traceEvents)));
  return {
    ...bindAll(
      { ...directives, ...wiring, readQueue, within: <T>(code: () => T): T => code() },
      target,
    ),
    load: (files, forC) => loadApplication(target, files, forC),
    runFor: async (duration) => target.runFor(parseDuration('runFor: the duration', duration)),
    async injectFaults(faults, injection) {
      injector ??= await import('../machine/injection/injector.js');
      injector.inject(target, faults, injection);
    },
    summary: () => target.summary(),
    area(name) {
      const { kernel } = target;
      const area = [kernel?.fixedArea, kernel?.dynamicArea, kernel?.logArea].find(
        (one) => one?.name === name,
      );
      const words = area?.words ?? target.recorder?.found.areas[name];
      if (words === undefined)
        throw new InputError('area: there are fixed, dynamic and log, after oceos_init.');
      return words;
    },
    async close() {
      const first = !target.closed;
      await target.close();
      if (first) await writeResults(target);
    },
  };
}

function bindAll<T extends object>(functions: T, target: LibraryTarget): T {
  const bind =
    (directive: (...args: unknown[]) => unknown) =>
    (...args: unknown[]): unknown => {
      const outer = thread.active;
      if (outer === target.cpu) return directive(...args);
      thread.active = target.cpu;
      try {
        return machines.ofCallback.run(target, directive, ...args);
      } finally {
        thread.active = outer;
      }
    };
  const entries = Object.entries(functions) as [string, (...args: unknown[]) => unknown][];
  return Object.fromEntries(entries.map(([name, directive]) => [name, bind(directive)])) as T;
}

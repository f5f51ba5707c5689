// The tests that drive the kernel in their own process. They are one file here because Stryker pays
// for each file's start-up again with every mutant. A run stops at its first failure, so the slow
// tests come last.
import.meta.glob(['../contract/*.test.ts', '!**/bad-arguments.test.ts'], { eager: true });
import.meta.glob(
  [
    '../app/define-app.test.ts',
    '../boards/samv71-{timer-driver,wdt}.test.ts',
    '../field-cases/timing.test.ts',
    '../c/default-sizes.test.ts',
    '../contract/bad-arguments.test.ts',
    '../io/devices.test.ts',
    '../machine/queue-reader.test.ts',
    '../oracles.test.ts',
    '../state/folder.test.ts',
    '../trace/recording.test.ts',
  ],
  { eager: true },
);

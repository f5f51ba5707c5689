// What a run says about the mistakes that a newcomer makes.
import { join } from 'node:path';
import { createMachine } from 'oceos-node';
import { expect } from 'vitest';
import { shellTest as test } from '../support/command.ts';

const declared = (body) => `import * as os from 'oceos-node';
  const app = os.defineApp({
    semaphores: { ready: {} },
    tasks: { work: { priority: 10, period: '10ms' }, spin: { priority: 20, autostart: true }, idle: { priority: 30 } },
    timedOutputs: 1,
  });
  await app.run({ work(release) { ${body} }, spin() { for (;;) os.busy(1000); }, idle() {} });`;

const BRIEFLY = ['--virtual', '--duration', '35ms'];

test("the summary has each directive's first refusal, and no ordinary answer", async ({
  shell,
}) => {
  const { stderr, summary } = await shell.runSource(
    declared(`app.semaphores.ready.take();
      os.oceos_system_watchdog_enable();
      os.oceos_timed_output_add(os.WRITE_ACTION, release + 0.5, 0, 0, 0x60000000, 1, 0);`),
    ...BRIEFLY,
  );
  expect(summary.refusals).toEqual([
    'oceos_system_watchdog_enable: call oceos_system_watchdog_init first (NOT_CONFIGURED).',
    'oceos_timed_output_add: time must be whole microseconds, 0 or more, not 0.5 (INVALID_NUMBER).',
  ]);
  expect(stderr).toContain(`refused  ${summary.refusals[0]}`);
});

test("a job's error shows only the application's frames", async ({ shell }) => {
  const { stderr } = await shell.runSource(declared('os.read32(4);'), ...BRIEFLY);
  expect(stderr).toMatch(/failed: BusError: .*\n +at work \(.*:7:\d+\)\n/);
  expect(stderr).not.toMatch(/\/dist\/|node:internal/);
});

test('a time that was never measured is not shown as 0', async ({ shell }) => {
  const { stderr } = await shell.runSource(declared(''), ...BRIEFLY);
  expect(stderr).toMatch(/^task +priority +started /m);
  expect(stderr).toMatch(/^0 work +10 +4( +0\.0){4} /m);
  expect(stderr).toMatch(/^1 spin +20 +1 +0\.0 +0\.0 +- +- /m);
  expect(stderr).toMatch(/^2 idle +30 +0( +-){4} /m);
});

test('a list where an object belongs is called a list', async ({ shell }) => {
  const { stderr } = await shell.runSource(`import { defineApp } from 'oceos-node';
    defineApp({ mutexes: ['bus'], tasks: { work: { priority: 1, uses: ['bus'] } } });`);
  expect(stderr).toContain('tasks.work.uses must be an object, as in { name: value }, not a list.');
});

test('analysing C points to a task table', async ({ shell }) => {
  const cwd = shell.scratch({ 'main.c': 'int main(void) { return 0; }' });
  expect(await shell.oceos(['analyze', 'main.c'], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/main\.c is C.*CSV table/),
  });
});

test('load waits for a late start, though a directive was refused', async ({ shell }) => {
  const folder = shell.scratch({
    'app.ts': `import * as os from 'oceos-node';
      os.oceos_time_sys_get64();
      setTimeout(() => os.defineApp({ tasks: { work: { priority: 1 } } }).run({ work() {} }), 20);`,
  });
  const machine = createMachine({ clock: 'virtual' });
  await machine.load(join(folder, 'app.ts'));
  expect(machine.summary().refusals).toEqual([
    "oceos_time_sys_get64: call oceos_init first, or with defineApp call it in the hooks' setup (INCORRECT_STATE).",
  ]);
  await machine.close();
});

test('an error that repeats is printed three times, and then counted', async ({ shell }) => {
  const source = declared('os.read32(release < 90_000 ? 4 : 8);');
  const { stderr, summary } = await shell.runSource(source, '--virtual', '--duration', '95ms');
  expect(stderr.match(/failed: BusError|only counted/g).join()).toBe(
    'failed: BusError,failed: BusError,failed: BusError,only counted,failed: BusError',
  );
  expect(summary.faults.SYSTEM_ERROR).toBe(10);
});

test("an error in setup shows only the application's frames", async ({ shell }) => {
  const { status, stderr } = await shell.runSource(`import * as os from 'oceos-node';
    await os.defineApp({ tasks: { work: { priority: 1 } } })
      .run({ work() {} }, { setup() { os.read32(4); } });`);
  expect(stderr).toMatch(/^oceos: main failed: BusError: .*\n +at .*setup \(.*:3:\d+\)\n/);
  expect(stderr).not.toMatch(/\/dist\/|node:internal|Node\.js v/);
  expect(status).toBe(1);
});

for (const catching of ["on('uncaughtException', ", 'setUncaughtExceptionCaptureCallback(']) {
  test(`an error before the start is left to process.${catching}...)`, async ({ shell }) => {
    const { stdout, stderr } = await shell.runSource(`
      process.${catching}(error) => setTimeout(() => console.log(error.message)));
      setTimeout(() => { throw new Error('caught'); });`);
    expect(stdout).toBe('caught\n');
    expect(stderr).not.toContain('main failed');
  });
}

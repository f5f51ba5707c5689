// A job that never ends raises no fault, so the summary and `strict` look for it themselves.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as os from 'oceos-node';
import { expect, onTestFinished, test } from 'vitest';
import { shellTest } from '../support/command.ts';

const nothing = () => {};
const spin = () => {
  for (;;) os.busy(100);
};

/** `victim` is released at 0 with a deadline of 1 ms, and so is `rival`, which has none. */
function start({ rival = nothing, victim = nothing }, options = {}, spec = { autostart: true }) {
  const app = os.defineApp({
    semaphores: { never: {} },
    tasks: {
      rival: { priority: 1, autostart: true },
      victim: { priority: 2, deadline: '1ms', ...spec },
    },
  });
  const machine = os.createMachine({ virtual: true, ...options });
  onTestFinished(() => machine.close());
  machine.within(() => app.run({ rival: () => rival(app), victim: () => victim(app) }));
  return machine;
}

const exitAt = (time) => () => {
  os.busy(time);
  os.oceos_exit();
};
const masked = (step) => (app) => {
  os.oceos_interrupt_disable();
  step(app);
  spin();
};
const PERIODIC = { period: '1ms', offset: '1ms' };

test.for([
  ['starved', 1, { rival: spin }],
  ['running', 1, { victim: spin }],
  ['starved, with another behind it', 2, { rival: spin }, {}, { ...PERIODIC, catchUp: 1 }],
  ['never readied by the timer', 1, { rival: masked(nothing) }, {}, PERIODIC],
  ['of a disabled task', 0, { rival: masked((app) => app.tasks.victim.disable()) }, {}, PERIODIC],
  ['finished', 0, {}],
  ['pending', 0, { victim: (app) => app.semaphores.never.takeOrRestart() }],
  ['cut short by an exit at its deadline', 0, { victim: exitAt(1000) }],
  ['cut short by an exit after its deadline', 1, { victim: exitAt(1001) }],
  ['cut short by the duration at its deadline', 0, { rival: spin }, { duration: 1000 }],
  ['cut short by the duration after its deadline', 1, { rival: spin }, { duration: 1001 }],
])('a job that is %s: %i overdue', async ([, overdue, code, options, spec]) => {
  const machine = start(code, { duration: '5ms', ...options }, spec);
  await machine.runFor('1s');
  const { tasks, faults } = machine.summary();
  expect(tasks).toMatchObject([{ overdue: 0 }, { overdue, misses: 0 }]);
  expect(faults).toEqual({});
});

test('strict rejects the stretch in which a job becomes overdue', async () => {
  const machine = start({ rival: spin }, { strict: true });
  await machine.runFor(1000);
  await expect(machine.runFor(1)).rejects.toThrow(/past their deadline: task 1 \(victim\)$/);
});

test('an overdue job that ends becomes a miss', async () => {
  const machine = start({ rival: () => os.busy(3000) });
  await machine.runFor(2000);
  expect(machine.summary().tasks[1]).toMatchObject({ overdue: 1, misses: 0 });
  await machine.runFor(2000);
  expect(machine.summary().tasks[1]).toMatchObject({ overdue: 0, misses: 1 });
});

const source = (job) => `import * as os from 'oceos-node';
  const tasks = { victim: { priority: 2, deadline: '1ms', autostart: true } };
  await os.defineApp({ tasks }).run({ victim: ${job} });`;
const SPINS = source('() => { for (;;) os.busy(100); }');

shellTest('oceos run names it, and only --strict fails', async ({ shell, expect }) => {
  const [plain, strict] = await Promise.all([
    shell.runSource(SPINS, '--virtual', '--duration', '5ms'),
    shell.runSource(SPINS, '--virtual', '--duration', '5ms', '--strict'),
  ]);
  expect(plain.stderr).toContain('none\noverdue  0 victim: 1 job unfinished past the deadline\n');
  expect([plain.status, strict.status]).toEqual([0, 1]);
});

shellTest('so it does for a job that had to be killed', async ({ shell, expect }) => {
  const deaf = source(`new Function('for (;;);')`);
  const { status, summary } = await shell.runSource(deaf, '--duration', '200ms', '--strict');
  expect([status, summary.ended, summary.tasks[0].overdue]).toEqual([1, 'killed', 1]);
});

shellTest('a strict worker rejects', async ({ shell, expect }) => {
  const cwd = shell.project({
    'app.ts': SPINS,
    'main.mjs': `import { startWorker } from 'oceos-node/worker';
      await startWorker('app.ts', { virtual: true, duration: '5ms', strict: true }).ended;`,
  });
  const { stderr } = await shell.startNode(['main.mjs'], { cwd }).result;
  expect(stderr).toContain('past their deadline: task 0 (victim)');
});

shellTest('neither the report nor the analysis says all is well', async ({ shell, expect }) => {
  const cwd = shell.scratch({
    'app.ts': `import { busy, defineApp } from 'oceos-node';
      await defineApp({ tasks: { victim: { priority: 1, period: '1ms' } } })
        .run({ victim: (release) => void busy(release === 0 ? 10 : 1e6) });`,
  });
  const oceos = (line) => shell.oceos(line.split(' '), { cwd });
  await oceos('run app.ts --virtual --duration 2500us --json run.json --report run.html');
  const page = readFileSync(join(cwd, 'run.html'), 'utf8');
  expect(page).toMatch(/class="bad">\s*<dt>jobs overdue<\/dt>\s*<dd>1</);
  expect(page).toContain('class="bad">0, and 1 overdue<');
  expect(page).toContain('victim: 1 job was unfinished past the deadline');
  const { status, stdout } = await oceos('analyze app.ts --measured run.json');
  expect(stdout).toMatch(/that run ended: victim\.[^]*Not shown to be schedulable: .* overdue/);
  expect(status).toBe(1);
});

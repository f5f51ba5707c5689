import { expect } from 'vitest';
import { shellTest as test } from '../support/command.ts';

const TABLE = `name,priority,period,wcet,deadline
attitude,1,70,20,50
sen\u202esors,2,80,20,80
telemetry,3,200,35,100`;

test('the exit status is that of the table, or of the proposal', async ({ shell }) => {
  const cwd = shell.scratch({ 'tasks.csv': TABLE, 'run.json': '{"tasks": 3}' });
  const [plain, assigned, bad] = await Promise.all(
    [[], ['--assign', '--json'], ['--measured', 'run.json']].map((options) =>
      shell.oceos(['analyze', ...options, 'tasks.csv'], { cwd }),
    ),
  );
  expect([plain.status, assigned.status, bad.status]).toEqual([1, 0, 2]);
  expect(plain.stdout).toMatch(/^telemetry +3 +3 +200 +35 +17\.5% +0 +115 +100 +-15 +MISSES$/m);
  expect(plain.stdout).toContain('3 deep: telemetry < sen?sors < attitude');
  expect(JSON.parse(assigned.stdout)).toMatchObject({
    assignment: 'found',
    tasks: [40, 75, 95].map((response) => ({ response, schedulable: true })),
  });
  expect(bad.stderr).toContain("run.json is not a run's summary");
});

test('a run gives the execution times of a declared application', async ({ shell }) => {
  const source = `import { busy, defineApp } from 'oceos-node';
    await defineApp({ tasks: {
      fast: { priority: 1, period: 100 },
      slow: { priority: 2, period: 1000, budget: 1 },
    } }).run({ fast: () => void busy(10), slow: () => void busy(150) });`;
  const cwd = shell.scratch({ 'app.ts': source });
  const run = ['run', 'app.ts', '--virtual', '--duration', '5ms', '--json', 'run.json'];
  expect((await shell.oceos(run, { cwd })).status).toBe(0);
  const analyze = ['analyze', 'app.ts', '--measured', 'run.json', '--scale', '2', '--json'];
  expect(JSON.parse((await shell.oceos(analyze, { cwd })).stdout)).toMatchObject({
    times: 'virtual clock',
    tasks: [
      { wcet: 20, response: 20, observed: { execution: 10, response: 10 } },
      { wcet: 300, response: 380, observed: { execution: 150, response: 170 } },
    ],
  });
});

test('with a queue, the verdict says that no job may pend', async ({ shell }) => {
  const cwd = shell.scratch({
    'app.ts': `import { defineApp } from 'oceos-node';
      defineApp({ queues: { rx: { size: 1 } }, tasks: { a: { priority: 1, period: 9, budget: 1 } } });`,
    'tasks.csv': 'name,priority,period,wcet\na,1,9,1',
  });
  const [declared, table] = await Promise.all(
    ['app.ts', 'tasks.csv'].map((file) => shell.oceos(['analyze', file], { cwd })),
  );
  expect(declared.stdout).toMatch(/assumes that no job pends[^]*deadline, if no job pends\.\n$/);
  expect(table.stdout).toMatch(/every task meets its deadline\.\n$/);
  expect(table.stdout).not.toContain('pends');
});

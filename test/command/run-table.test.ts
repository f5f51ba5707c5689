import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createMachine } from 'oceos-node';
import { expect, onTestFinished, test } from 'vitest';
import { ROOT, scratch, shellTest } from '../support/command.ts';

const HEAD = 'name,priority,period,wcet';
const worst = ({ tasks }) => Object.fromEntries(tasks.map((t) => [t.name, t.response.max]));

async function run({ scratch, oceos }, table, ...args) {
  const cwd = scratch({ 'T.CSV': table });
  const result = await oceos(['run', 'T.CSV', '--json', 'run.json', ...args], { cwd });
  const read = (name) => readFileSync(join(cwd, name), 'utf8');
  return { ...result, read };
}

shellTest('the example reaches the responses of a joint release', async ({ shell }) => {
  const example = readFileSync(join(ROOT, 'examples/satellite.csv'));
  const { status, stderr, read } = await run(shell, example, '--strict');
  expect(status, stderr).toBe(0);
  expect(stderr).not.toContain('warning');
  const summary = JSON.parse(read('run.json'));
  expect(summary).toMatchObject({ clock: 'virtual', ended: 'duration', time: 400_000 });
  expect(worst(summary)).toMatchObject({ gyro: 800, attitude: 6100, telemetry: 97_500 });
});

shellTest(
  'an overloaded table ends, fails --strict, and says what it left out',
  async ({ shell }) => {
    const table = `${HEAD},jitter,blocking\na,1,100,99.5,5,\nb,2,1e12,50,,7`;
    const { status, stderr } = await run(shell, table, '--strict');
    expect(stderr).toMatch(
      /stops short.*whole CPU.*jitter of "a".*blocking of "b".*"a" are round/s,
    );
    expect(status).toBe(1);
  },
);

shellTest('no option overwrites the table', async ({ shell }) => {
  const table = `${HEAD}\na,1,100,10`;
  const { status, stderr, read } = await run(shell, table, '--json', './T.CSV');
  expect(stderr).toContain('would overwrite the table');
  expect([status, read('T.CSV')]).toEqual([2, table]);
});

test('a machine loads a table, and catches up on overruns', async () => {
  // Lehoczky's example: the fifth job of the busy period has the longest response.
  const folder = scratch({ 't.csv': `${HEAD},deadline\na,1,70,26,\n__proto__,2,100,62,120` });
  const machine = createMachine({ virtual: true });
  onTestFinished(() => machine.close());
  await machine.load(join(folder, 't.csv'));
  await machine.runFor(700);
  expect(worst(machine.summary())).toEqual({ a: 26, ['__proto__']: 118 });
  expect(machine.summary().faults).toEqual({});
});

test("tasks whose names are numbers keep the table's order, which settles a tie", async () => {
  const folder = scratch({ 't.csv': `${HEAD}\na,1,100,10\n2,1,100,10\n1,1,100,10` });
  const machine = createMachine({ virtual: true });
  onTestFinished(() => machine.close());
  await machine.load(join(folder, 't.csv'));
  await machine.runFor(90);
  expect(worst(machine.summary())).toEqual({ a: 10, 2: 20, 1: 30 });
  expect(machine.summary().tasks.map(({ name }) => name)).toEqual(['a', '2', '1']);
});

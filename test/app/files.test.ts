// A declared application as a file: compiled, run, read for its declaration and moved to C.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { defineApp } from 'oceos-node';
import { expect, test } from 'vitest';
import { fromDeclaration } from '../../dist/analysis/from-declaration.js';
import { readDeclaration } from '../../dist/app/read-declaration.js';
import { application, ROOT, shellTest } from '../support/command.ts';

const FIXTURES = join(ROOT, 'test/fixtures/declared');
const [, EXAMPLE] = /```ts\n(.*?)```/s.exec(readFileSync(join(ROOT, 'docs/declaring.md'), 'utf8'));

shellTest('a misspelt name or a wrong type does not compile', async ({ shell }) => {
  const flags = '--ignoreConfig --noEmit --strict --skipLibCheck --module nodenext --lib es2023';
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  const args = [tsc, ...flags.split(' '), join(FIXTURES, 'types.ts')];
  expect(await shell.startNode(args).result).toMatchObject({ stdout: '', status: 0 });
});

shellTest("the manual's example runs, and its names are kept", async ({ shell }) => {
  const { cwd, result } = shell.startSource(EXAMPLE, ['--virtual', '--strict', '--state', 'state']);
  const { stdout, stderr, status } = await result;
  expect(stdout, stderr).toMatch(/^9000 µs: 21.5 over 5 readings\n19000 µs/);
  expect(stderr).toMatch(/misses +skipped\n0 sample .* 0\n1 average .* 0\n2 report .* -\n/);
  expect(status).toBe(0);
  expect(JSON.parse(readFileSync(join(cwd, 'state/run.json'), 'utf8'))).toMatchObject({
    tasks: [{ name: 'sample', threshold: 10, deadline: 2000 }, {}, {}],
    names: { mutexes: { 0: 'bus' }, queues: { 0: 'readings' } },
  });
});

shellTest('oceos config writes C that compiles, whatever the names', async ({ shell }) => {
  const names = ['a-b', 'a b', 'A_B', '*/ int', '/*??/\n', '9', 'oceos', 't', 'start', 'größe', ''];
  const spec = {
    mutexes: ['bus', '*/'],
    semaphores: { ready: { max: 3, initial: 1, waiters: 2 } },
    queues: { items: { size: 8, waiters: 4, rollOver: true } },
    handlers: { 'uart */': { line: 24 } },
    tasks: {
      ...Object.fromEntries(names.map((name) => [name, { priority: 50, period: 100 }])),
      log: { priority: 7, threshold: 6, minInterval: '2ms', jitter: 100, uses: { bus: 5 } },
    },
  };
  const cwd = shell.scratch({
    'app.js': `import { defineApp } from 'oceos-node';
      setInterval(() => {}, 1000);
      console.log('not C');
      defineApp(${JSON.stringify(spec)});
      throw new Error('it went on');`,
  });
  const config = (...args) => shell.oceos(['config', 'app.js', ...args], { cwd });
  const [{ stdout }, written] = await Promise.all([config(), config('--out', 'c')]);
  expect(written.stdout).toBe('Wrote c/oceos_config.h and c/oceos_config.c.\n');
  expect(stdout).toMatch(/#define NUMBER_OF_TASKS +12\n/);
  expect(stdout).toContain('oceos_task_create(t_log, 7, 6, 1, 1, 1, log_start, NULL, 2000, 1900)');
  expect(stdout).toContain('oceos_mutex_create(m_bus, 7)');
  expect(stdout).toContain('oceos_sem_create(s_ready, 3, 1, 2, 0)');
  expect(stdout).toContain('oceos_dataq_create(d_items, 8, 4, 1, 0)');
  const gcc = `-std=c99 -Wall -Wextra -pedantic -Werror -fsyntax-only -xc - c/oceos_config.c`;
  execFileSync('gcc', ['-I', FIXTURES, ...gcc.split(' ')], { cwd, input: stdout });

  const again = await config('--out', 'c');
  expect(again).toMatchObject({ status: 2, stderr: expect.stringContaining('--force') });
});

shellTest('a file that declares nothing is refused, and runs no job', async ({ shell }) => {
  const folder = shell.scratch({
    'plain.ts': application('await boot(() => { for (;;); });'),
    'empty.js': '',
    'server.js': 'setInterval(() => {}, 1000);',
  });
  const read = (file, patience) => expect(readDeclaration(join(folder, file), patience)).rejects;
  await Promise.all([
    read('plain.ts').toThrow(/plain directives.*defineApp/),
    read('empty.js').toThrow(/ended without calling defineApp/),
    read('server.js', 300).toThrow(/did not call defineApp within 0.3 s/),
  ]);
});

test('the analysis is given what was declared, or told what is missing', () => {
  const convert = (spec) => fromDeclaration(defineApp(spec).declaration);
  const a = { priority: 3, minInterval: '1ms', budget: 50, jitter: 4, blocking: 6, uses: { m: 7 } };
  const handlers = { irq: { line: 1, budget: 2, minInterval: 90 } };
  const times = { period: 1000, wcet: 50, deadline: 1000, jitter: 4, blocking: 6 };
  expect(convert({ mutexes: ['m'], tasks: { a }, handlers })).toEqual({
    tasks: [{ name: 'a', priority: 3, threshold: 3, ...times, locks: [{ mutex: 'm', hold: 7 }] }],
    handlers: [{ name: 'irq', period: 90, wcet: 2 }],
  });
  expect(() =>
    convert({ tasks: { a: { priority: 1, period: 5 }, b: { priority: 1, budget: 5 } } }),
  ).toThrow(/task a needs a budget; task b needs a period or a minInterval/);
});

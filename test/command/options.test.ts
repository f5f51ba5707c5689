import { spawnSync } from 'node:child_process';
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { application, ROOT, shellTest as test } from '../support/command.ts';

const [cpu] = /(?<=Cpus_allowed_list:\s+)\d+/.exec(readFileSync('/proc/self/status', 'utf8'));

test('the summary gives the same figures as text and as JSON', async ({ shell }) => {
  const source = `import * as os from 'oceos-node';
    function plan() {
      os.oceos_timed_output_add(os.WRITE_ACTION, 50, 0, 0, 0x60000000, 1, 0);
      os.oceos_task_timed_start(1, null, 100, 0, 0);
      os.busy(130);
    }
    const work = () => void os.busy(70);
    os.oceos_init({ number_of_tasks: 2, timed_actions_queue_size: 2 });
    os.oceos_task_create(0, 5, 5, 1, false, true, plan, null, 0, 0);
    os.oceos_task_create(1, 9, 9, 1, false, true, work, null, 99, 0);
    os.oceos_init_finish();
    await os.oceos_start(0);`;
  const [plain, strict] = await Promise.all([
    shell.runSource(source, '--virtual', '--board', 'samv71'),
    shell.runSource(source, '--virtual', '--strict'),
  ]);
  const always = (time) => ({ mean: time, max: time });
  const onTime = { count: 1, late: 0, min: 0, p50: 0, p99: 0, max: 0 };
  expect(plain.summary).toEqual({
    ended: 'idle',
    time: 200,
    clock: 'virtual',
    board: 'samv71',
    tasks: [
      {
        id: 0,
        name: 'plan',
        priority: 5,
        jobs: 1,
        startDelay: always(0),
        response: always(130),
        misses: 0,
        overdue: 0,
        maxExecution: 130,
      },
      {
        id: 1,
        name: 'work',
        priority: 9,
        jobs: 1,
        startDelay: always(30),
        response: always(100),
        misses: 1,
        overdue: 0,
        maxExecution: 70,
      },
    ],
    outputs: onTime,
    starts: onTime,
    faults: { JOB_OVER_TIME: 1 },
    refusals: [],
    policy: null,
    cpu: expect.any(Number),
  });
  expect(plain.stdout).toBe('');
  expect(plain.stderr).toContain('nothing left to wake it after 200 µs (samv71, virtual clock)');
  expect(plain.stderr).toMatch(/^1 work +9 +1 +30\.0 +30\.0 +100\.0 +100\.0 +1$/m);
  expect(plain.stderr).toMatch(/^timed outputs +1 +0( +0\.00){4}$/m);
  expect(plain.stderr).toMatch(/^faults +JOB_OVER_TIME 1\npolicy .*\ncpu +[\d.]+% of one core$/m);
  expect([plain.status, strict.status]).toEqual([0, 1]);
  expect(strict.summary.board).toBe('gr716');
});

test('--duration stops short of what is due then, and --speed holds time back', async ({
  shell,
}) => {
  const { stdout, summary, status } = await shell.runSource(
    application(`const began = performance.now();
      await boot((count = 0) => { console.log(os.oceos_time_sys_get64()); startAt(0, (count + 1) * 1e6, count + 1); });
      console.log(performance.now() - began > 250);`),
    ...['--speed', '10', '--duration', '0.05m'],
  );
  expect(stdout).toBe('0\n1000000\n2000000\ntrue\n');
  expect(summary).toMatchObject({ ended: 'duration', time: 3e6, clock: 'virtual' });
  expect(status).toBe(0);
});

test('another process shares a --map, under the --cpu and --spin asked for', async ({ shell }) => {
  const run = shell.startSource(
    application(`await boot(
      () => {
        const time = os.oceos_time_sys_get64() + 2000;
        os.oceos_timed_output_add(os.WRITE_ACTION, time, 0, os.FOREVER, 0x60000004, 0xcafef00d, 0);
        os.write32(0x70000000, 7);
        startAt(1, time);
      },
      () => { console.log('stored'); process.stdin.resume(); });`),
    ['--map', '0x60000000:4K=out', '--map=0x70000000:8=two', '--cpu', cpu, '--spin', 'off'],
  );
  await run.printed(/stored/);
  const bytes = readFileSync(join(run.cwd, 'out'));
  expect([bytes.length, bytes.readUInt32LE(4)]).toEqual([4096, 0xcafef00d]);
  expect([...readFileSync(join(run.cwd, 'two'))]).toEqual([7, 0, 0, 0, 0, 0, 0, 0]);
  run.child.stdin.end();
  const { summary, stderr } = await run.result;
  expect(summary.policy).toMatchObject({ cpus: [Number(cpu)], spin: 'off' });
  expect(summary).toMatchObject({ ended: 'idle', clock: 'real', outputs: { count: 1, late: 0 } });
  expect(summary.outputs.min).toBeGreaterThanOrEqual(0);
  expect(stderr).toContain(`CPU ${cpu}, spin off`);
});

test('--priority holds while the kernel runs, and no longer', async ({ shell, skip }) => {
  skip(spawnSync('chrt', ['--fifo', '1', 'true']).status !== 0, 'SCHED_FIFO is not allowed here');
  const { stdout, summary } = await shell.startSource(
    application(`import { readFileSync } from 'node:fs';
      const printPriority = () => console.log(readFileSync('/proc/self/stat', 'utf8').split(' ')[39]);
      await boot(printPriority);
      printPriority();`),
    ['--priority', '3', '--cpu', cpu, '--duration', '5s'],
    { timeout: 20_000 },
  ).result;
  expect(stdout).toBe('3\n0\n');
  expect(summary.policy).toMatchObject({ scheduler: 'SCHED_FIFO', priority: 3 });
});

test('files run in order from any folder, and get what follows --', async ({ shell }) => {
  const folder = 'my 100% #1 ü?';
  const cwd = shell.scratch({
    [`${folder}/first.ts`]: `import { word } from './word'; console.log(word);`,
    [`${folder}/word.ts`]: `export const word: string = 'first';`,
    [`${folder}/last.ts`]: application(`import { word } from './word.js';
      await boot(() => console.log(word, process.argv.slice(2).join('|')));`),
  });
  symlinkSync(join(cwd, folder, 'last.ts'), join(cwd, 'link.ts'));
  const args = ['run', '--virtual', `${folder}/first.ts`, 'link.ts', '--', '--strict', 'a b', '--'];
  expect(await shell.oceos(args, { cwd })).toMatchObject({
    stdout: 'first\nfirst --strict|a b|--\n',
    status: 0,
  });
});

test('--inspect opens the debugger on the application, without the watchdog', async ({ shell }) => {
  const { stdout, stderr, status } = await shell.startSource(
    application(`import { url } from 'node:inspector';
      await boot(() => {
        os.oceos_system_watchdog_init(10);
        os.oceos_system_watchdog_enable();
        os.busy(100);
        console.log(url());
      });`),
    ['--virtual', '--inspect'],
    { env: { NODE_OPTIONS: '--inspect-port=0' } },
  ).result;
  expect(stdout).toMatch(/^ws:/);
  expect(stderr).toContain(`Debugger listening on ${stdout}`);
  expect(status).toBe(0);
});

test('--inspect-brk waits for a debugger, and can be stopped meanwhile', async ({ shell }) => {
  const run = shell.startSource(`console.log('ran');`, ['--inspect-brk'], {
    env: { NODE_OPTIONS: '--inspect-port=0' },
  });
  await run.printed(/Debugger listening/, 'stderr');
  run.child.kill('SIGINT');
  expect(await run.result).toMatchObject({ stdout: '', status: 130 });
});

test('--help names every option that the manual does', async ({ shell }) => {
  const { stdout, status } = await shell.oceos(['run', '--help']);
  const manual = readFileSync(new URL('../../docs/running.md', import.meta.url), 'utf8');
  const options = (text) => new Set(text.match(/--[a-z-]+[a-z]/g));
  const table = manual.split('\n').filter((line) => line.startsWith('| `--'));
  expect(options(stdout)).toEqual(options(`--help ${table.join()}`));
  expect(status).toBe(0);
});

test('--warm-up leaves no trace in the application or its summary', async ({ shell }) => {
  const source = readFileSync(join(ROOT, 'examples/tutorials/2-mutex.ts'), 'utf8');
  const [cold, warm] = await Promise.all([
    shell.runSource(source, '--virtual'),
    shell.runSource(source, '--virtual', '--warm-up'),
  ]);
  expect(cold.summary.ended).toBe('exit');
  expect([warm.status, warm.stdout]).toEqual([0, cold.stdout]);
  expect({ ...warm.summary, cpu: 0 }).toEqual({ ...cold.summary, cpu: 0 });
});

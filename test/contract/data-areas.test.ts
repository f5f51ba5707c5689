import * as os from 'oceos-node';
import { describe, expect, test } from 'vitest';
import {
  boot,
  HOUR,
  inHandler,
  logged,
  mark,
  marked,
  marks,
  now,
  onBothClocks,
  printed,
  startAt,
  writeAt,
} from '../support/kernel.js';

const FIRST_ENTRY = 7;
const SWITCH_LOG = FIRST_ENTRY + 2 * 16;
const config = { log_number_of_entries: 16 };
const withSwitchLog = { ...config, CS_log_entries_base2: 3 };

const switches = (machine, count) =>
  Array.from({ length: count }, (_, index) => [
    ...machine
      .area('log')
      .subarray(SWITCH_LOG + 1 + 4 * index)
      .subarray(0, 4),
  ]);

onBothClocks((boot) => {
  test('the log area has its layout', async () => {
    const machine = boot({ config });
    await machine.run(() => {
      os.oceos_system_state_mask_set(3);
      os.oceos_system_state_mask_set(4);
      os.oceos_system_state_set(1);
      os.oceos_system_state_accumulated_set(2);
      os.oceos_log_add_entry(0x12, 0x345678);
    });
    const words = machine.area('log');
    const out = {};
    machine.oceos_log_get_indexed_entry(0, out);
    expect(words).toHaveLength(0x28);
    expect([...words.subarray(1, 6)]).toEqual([0x28, 1, 4, 2, 3]);
    expect([...words.subarray(FIRST_ENTRY, FIRST_ENTRY + 2)]).toEqual([out.time32, 0x34567812]);
  });

  test.each([
    [3, 33],
    [12, 16385],
    [2, 0],
    [13, 0],
    [3.5, 0],
    ['3', 0],
    [NaN, 0],
  ])('CS_log_entries_base2 %j adds %i words', (base2, words) => {
    expect(boot({ config: { ...config, CS_log_entries_base2: base2 } }).area('log')).toHaveLength(
      0x28 + words,
    );
  });

  test('the context-switch log shows each start, interrupt and end', async () => {
    const machine = boot({ config: withSwitchLog, tasks: [{ start: () => inHandler(now) }] });
    await machine.run(() => {
      os.oceos_task_start(0);
      expect(switches(machine, 6).map(([kind]) => kind)).toEqual([
        0x0ff01, 0x00100, 0x50002, 0x60200, 0x40001, 0x0ffff,
      ]);
    });
  });

  test('the context-switch log wraps, and spares the sentinel', async () => {
    const machine = boot({ config: withSwitchLog, tasks: [{}] });
    await machine.run(() => {
      for (let job = 0; job < 5; job++) os.oceos_task_start(0);
      expect(machine.area('log')[SWITCH_LOG]).toBe(11 % 8);
    });
    expect(machine.summary().ended).toBe('exit');
  });

  test('the fixed area holds the configuration, and a run leaves it alone', async () => {
    const machine = boot({
      config: { ...withSwitchLog, timed_actions_queue_size: 20 },
      tasks: [{ priority: 9, threshold: 8, jobs: 7, deadline: 3 * 2 ** 32 + 5, minInterval: 6 }],
      mutexes: [77],
      semaphores: [{ max: 4000, pending: 2 }, { timeouts: false }, { timeouts: false }],
      queues: [{ size: 200, pending: 3, rollOver: true }],
    });
    const body = [
      [2, 1, 3, 1, 20 + 2 + 3, 7 + 4, 16, 3],
      [0x070809, 5, 3, 6, 0],
      [0x04fefe, 0, 0, 0, 0],
      [77],
      [4000, 0x102, 8, 4, 8, 4],
      [200, 0x10103],
    ].flat();
    const fnv1a = (hash, word) => ((hash ^ BigInt(word)) * 0x01000193n) % 2n ** 32n;
    const checksum = Number(body.reduce(fnv1a, 0x811c9dc5n));
    const before = [...machine.area('fixed')];
    expect(before).toEqual([0x4f434501, 31, ...body, checksum, 0xe0d0ce05]);
    await machine.run(() => os.oceos_task_start(0));
    expect([...machine.area('fixed')]).toEqual(before);
  });

  test('the dynamic area holds the death report', async () => {
    const machine = boot({
      mutexes: [30],
      semaphores: [{}],
      queues: [{}],
      tasks: [{ priority: 40 }, { start: (steps) => steps() }],
    });
    await machine.start(() => {
      for (let job = 0; job < 2; job++) os.oceos_task_start(1, () => os.oceos_sem_wait_restart(0));
      os.oceos_task_start(1, () => os.oceos_dataq_read_restart(0));
      os.oceos_mutex_wait(0);
      for (let job = 0; job < 3; job++) os.oceos_task_start(0);
      for (let output = 0; output < 4; output++) writeAt(HOUR, 1);
      os.oceos_task_start(1, () => inHandler(os.oceos_exit));
    });
    const [task, , timeLow, timeHigh, ...counts] = machine.area('dynamic').subarray(2, 13);
    expect([task, timeLow, timeHigh]).toEqual([1, machine.summary().time, 0]);
    expect(counts).toEqual([10, 1, 3, 1, 2, 1, 4]);
  });

  test('the death report names the running job, not one that preempted it earlier', async () => {
    const machine = boot({ tasks: [{}] });
    await machine.run(() => os.oceos_task_start(0));
    expect(machine.area('dynamic')[2]).toBe(machine.driver);
  });

  describe.each(['fixed', 'dynamic', 'log'])('damage to the %s area', (name) => {
    const damage = (machine, place) => {
      const words = machine.area(name);
      words[(place + words.length) % words.length] ^= 1;
    };

    test.each([
      ['version', 0],
      ['size', 1],
      ['sentinel', -1],
    ])('in its %s ends the kernel with a report', async (part, place) => {
      const machine = boot({ tasks: [{ start: () => damage(machine, place) }] });
      expect(machine.area(name)[1]).toBe(machine.area(name).length);
      expect(await machine.start(() => mark(os.oceos_task_start(0)))).toBe(os.INTERNAL_ERROR);
      expect(marked()).toEqual([]);
      expect(printed()).toMatch(
        new RegExp(`${name} area is damaged.*its ${part} is wrong; task 0 \\(start\\) ran last`),
      );
    });

    test('before the start lets no job run', async () => {
      const machine = boot();
      damage(machine, -1);
      expect(await machine.start(marks('job'))).toBe(os.INTERNAL_ERROR);
      expect(marked()).toEqual([]);
      expect(printed()).toContain('no task is known to have run');
    });

    test('just before the exit is still found, and reported once', async () => {
      const machine = boot();
      expect(await machine.start(() => [damage(machine, -1), os.oceos_exit()])).toBe(
        os.INTERNAL_ERROR,
      );
      expect(printed().match(/is damaged/g)).toHaveLength(1);
    });
  });
});

test('a switch records 40 bits of time, and the start delay or the margin to the deadline', async () => {
  const machine = boot({
    config: withSwitchLog,
    tasks: [{ deadline: 50, start: () => os.busy(40) }],
  });
  await machine.run(() => {
    os.busy(3 * 2 ** 32 + 100);
    startAt(0, now() - 30);
  });
  const [, started, ended, last] = switches(machine, 4).map(([kind, time, third]) => [
    kind >>> 24,
    time,
    third | 0,
  ]);
  expect([started, ended, last]).toEqual([
    [3, 100, 30],
    [3, 140, -20],
    [3, 140, 0x7fffffff],
  ]);
});

test('a switch records the depth of the stack, and a handler has no deadline', async () => {
  const machine = boot({
    config: withSwitchLog,
    tasks: [{ deadline: 50, start: () => [os.busy(10), inHandler(() => os.busy(5))] }],
  });
  await machine.run(() => [os.busy(100), os.oceos_task_start(0)]);
  expect(switches(machine, 6).map(([, , margin, depth]) => [margin, depth])).toEqual([
    [0, 0],
    [0, 1],
    [40, 2],
    [0x7fffffff, 3],
    [35, 2],
    [0x7fffffff, 1],
  ]);
});

// A timed start is four switches: into and out of the timer's handler, and then the job.
test.each([
  [3, [11, 12]],
  [4, [9, 10, 11, 12]],
  [5, [9, 10, 11, 12]],
])('a log of 2^%i switches takes the newest from the boot before', async (base2, times) => {
  const machine = boot({
    config: { ...config, CS_log_entries_base2: 4, timed_actions_queue_size: 12 },
    tasks: [{ jobs: 12, start: now }],
    options: { duration: 100 },
  });
  await machine.start(() => {
    for (let time = 1; time <= 12; time++) startAt(0, time);
  });
  machine.oceos_init({ number_of_tasks: 1, ...config, CS_log_entries_base2: base2 });
  const all = switches(machine, 2 ** base2);
  const next = machine.area('log')[SWITCH_LOG];
  const oldestFirst = [...all.slice(next), ...all.slice(0, next)];
  expect(oldestFirst.filter(([kind]) => kind === 0xff00).map(([, time]) => time)).toEqual(times);
  expect(oldestFirst.at(-1)[1]).toBe(12);
});

test.each([
  ['exit', os.oceos_exit],
  ['idle', os.oceos_CPU_sleep],
  ['duration', () => os.busy(2000), { duration: 1000 }],
])('the checksum is checked at an end by %s', async (_, end, options) => {
  const machine = boot({ options });
  const status = await machine.start(() => [machine.area('fixed')[10]++, end()]);
  expect([status, printed()]).toEqual([os.INTERNAL_ERROR, expect.stringContaining('checksum')]);
});

test('damage to the control word is found, though an entry has been written since', async () => {
  const machine = boot({
    tasks: [{ start: () => [machine.area('log')[6]++, os.oceos_log_add_entry(1, 7)] }],
  });
  expect(await machine.start(() => mark(os.oceos_task_start(0)))).toBe(os.INTERNAL_ERROR);
  expect([marked(), logged(machine)]).toEqual([[], [[1, 7]]]);
});

test("the dynamic area holds 64 bits of time, the last job's id and the statistics", async () => {
  const machine = boot({
    tasks: [{}, { deadline: 5, start: os.busy }],
    options: { duration: 3 * 2 ** 32 + 50 },
  });
  const out = {};
  await machine.start(() => {
    os.busy(3 * 2 ** 32);
    os.oceos_task_start(1, 7);
    startAt(1, now() + 20, 4, out);
  });
  const words = machine.area('dynamic');
  expect([...words.subarray(2, 6)]).toEqual([1, out.job_id, 50, 3]);
  expect(words).toHaveLength(14 + 3 * 22 + 1);
  const statisticsOf = (task) => [
    ...new Float64Array(words.slice(14 + 22 * task, 36 + 22 * task).buffer),
  ];
  expect(statisticsOf(0)).toEqual([0, 0, 0, Infinity, 0, 0, Infinity, 0, 0, 0, 0]);
  expect(statisticsOf(1)).toEqual([2, 0, 1, 27, 27, 0, 4, 7, 7, 0, 1]);
});

// What `lastError` says. A refusal must name the mistake and the fix, so its words are held too.
import * as os from 'oceos-node';
import { expect, test } from 'vitest';
import {
  bareMachine,
  boot,
  critically,
  handle,
  HOUR,
  inHandler,
  mark,
  printed,
  raise,
  startAt,
  writeAt,
} from '../support/kernel.js';
import { BAD_CALLS, inContext } from './directive-table.js';

const snapshotOf = (name) => new URL(`../snapshots/${name}.txt`, import.meta.url).pathname;

test('each parameter is named, with what it must be', async () => {
  const lastOfEach = new Map(BAD_CALLS.map((call) => [call.subject, call]));
  const sentences = [];
  for (const context of ['configuring', 'configured', 'job']) {
    await inContext('virtual', context, (machine) => {
      for (const { name, where, args, subject } of lastOfEach.values()) {
        if (!where.includes(context)) continue;
        machine[name](...args);
        sentences.push(`${machine.lastError()}\n`);
        lastOfEach.delete(subject);
      }
    });
  }
  expect(lastOfEach.size).toBe(0);
  await expect(sentences.join('')).toMatchFileSnapshot(snapshotOf('bad-arguments'));
});

test.each([
  ['1', '"1"'],
  [1n, 'the bigint 1n'],
  [mark, 'a function'],
  [{ toString: () => mark('ran') }, 'an object'],
  [null, 'null'],
  [undefined, 'undefined'],
  [Symbol('one'), 'Symbol(one)'],
  [0.5, '0.5'],
])('a wrong value is shown for what it is: %#', (value, shown) => {
  const machine = boot();
  machine.busy(value);
  expect(machine.lastError()).toContain(`, not ${shown} (`);
});

const twice = (step) => [step(), step()];
const inJob = (steps) => os.oceos_task_start(0, steps);
const unwinding = (steps) => () => {
  try {
    os.oceos_task_kill(0);
  } finally {
    steps();
  }
};

/** Each is refused at its last directive. Task 0 runs its ptr, and task 1 is disabled. */
const SITUATIONS = [
  () => os.oceos_task_start(1),
  () => inJob(() => inJob(() => inJob(mark)) || inJob(mark)),
  () => critically(() => [os.oceos_task_start(2), inJob(mark)]),
  () => os.oceos_timed_jobs_remove(7),
  () => inJob(() => os.oceos_mutex_wait(0)),
  () => twice(() => os.oceos_mutex_wait(0)),
  () => os.oceos_mutex_signal(0),
  () => os.oceos_sem_wait_continue(0),
  () => twice(() => os.oceos_sem_signal(0)),
  () => twice(() => inJob(() => os.oceos_sem_wait_restart(0))),
  () => [inJob(() => os.oceos_sem_wait_restart_timeout(0, 5)), os.busy(10)],
  () => os.oceos_dataq_read_restart_timeout(0, 5),
  () => inJob(unwinding(() => os.oceos_dataq_read_restart(0))),
  () => twice(() => os.oceos_dataq_write(0, 'item')),
  () => twice(() => startAt(0, HOUR)),
  () => [os.busy(10), writeAt(0, 1, { after: 0 }), printed()],
  () => writeAt(HOUR, 1, { address: 0xabc }),
  () => os.oceos_timed_output_remove(0),
  () => os.oceos_timed_output_reset(),
  () => inHandler(os.__oceos_timed_action_do),
  () => os.oceos_interrupt_handle_register(handle(5, mark)),
  () => critically(os.oceos_CPU_sleep),
  () => os.oceos_system_watchdog_reset(),
  () => os.oceos_log_remove_entry({}),
];

test('each situation is named, with its way out', async () => {
  const sentences = [];
  for (const situation of SITUATIONS) {
    const machine = boot({
      config: { timed_actions_queue_size: 1, number_of_readyQ_entries: 1 },
      tasks: [{ start: (steps) => steps(), jobs: 2 }, { enabled: false }, {}],
      mutexes: [20],
      semaphores: [{ max: 1, pending: 1 }],
      queues: [{ size: 1, timeouts: false }],
    });
    await machine.run(situation);
    sentences.push(`${machine.lastError()}\n`);
  }
  await expect(sentences.join('')).toMatchFileSnapshot(snapshotOf('refusals'));
});

test('a half-made configuration says what it lacks', () => {
  const machine = bareMachine({ clock: 'virtual' });
  const after = (step) => (step(), machine.lastError());
  machine.oceos_init({ number_of_tasks: 2, number_of_counting_semaphores: 1 });
  expect(after(() => machine.oceos_task_get_status(1))).toContain('task 1 has not been created');
  expect(after(machine.oceos_timed_jobs_number)).toContain('set timed_actions_queue_size');
  expect(after(() => machine.oceos_mutex_create(0, 1))).toContain(
    'number_of_mutexes is 0, so there are no ids',
  );
  twice(() => machine.oceos_sem_create(0, 1, 0, 1, true));
  expect(after(machine.oceos_init_finish)).toBe(
    'oceos_init_finish: declared but not created: task 0, task 1. ' +
      'Earlier, oceos_mutex_create(0, ...): there is no mutex 0: number_of_mutexes is 0, so there are no ids (INVALID_ID). ' +
      'Earlier, oceos_sem_create(0, ...): semaphore 0 has already been created (RESOURCE_IN_USE) (NOT_CONFIGURED).',
  );
});

test('a timed queue that is too long shows its sum', () => {
  const machine = bareMachine({ clock: 'virtual' });
  machine.oceos_init({
    number_of_tasks: 1,
    number_of_counting_semaphores: 1,
    timed_actions_queue_size: 250,
  });
  machine.oceos_task_create(0, 1, 1, 1, false, true, mark, null, 0, 0);
  machine.oceos_sem_create(0, 1, 0, 6, true);
  machine.oceos_init_finish();
  expect(machine.lastError()).toMatch(/timed_actions_queue_size \(250\).*use_timeout \(6\).* 255/);
});

test('code that throws is named', async () => {
  const fail = () => {
    throw new Error('meant');
  };
  await boot({
    config: { log_number_of_entries: 16, log_full_function: fail },
    tasks: [{ start: fail }, { start: (0, () => fail()) }, { start: () => Promise.resolve() }],
  }).run(() => {
    for (const task of [0, 1, 2]) os.oceos_task_start(task);
    handle(5, fail);
    raise(5);
    for (let entry = 0; entry < 8; entry++) os.oceos_log_add_entry(1, 1);
  });
  const text = printed();
  expect(text.match(/(?<=oceos: ).*(?= failed:)/g)).toEqual([
    'task 0 (fail)',
    'task 1',
    'task 2 (start)',
    'the handler of interrupt 5',
    'log_full_function',
  ]);
  expect(text).toMatch(/returned a promise.*Use a timed start or a restarting wait/);
});

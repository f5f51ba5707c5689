import * as os from 'oceos-node';
import { expect, test } from 'vitest';
import {
  critically,
  handle,
  HOUR,
  info,
  logged,
  mark,
  marked,
  marks,
  now,
  onBothClocks,
  printed,
  raise,
  RAM,
  startAt,
  writeAt,
} from '../support/kernel.js';

const start = (ptr) => os.oceos_task_start(1, ptr);
const twice = (step) => [step(), step()][1];
const inJob = (steps) => {
  let result;
  start(() => void (result = steps()));
  return result;
};
const fail = () => {
  throw new Error('meant');
};
const pastTime = () => (os.busy(10), 0);

// Task 1 runs its ptr. Each object that is at fault has id 1, so that a comment of 0 cannot pass.
const CAUSES = [
  [
    'a start of a disabled task',
    { task: { enabled: false } },
    start,
    os.INCORRECT_STATE,
    'DISABLED_TASK_START',
    0x10,
    'TASK_DISABLED',
    0xa3,
  ],
  [
    'a start beyond jobs_max',
    { task: { jobs: 1 } },
    () => inJob(start),
    os.TOO_MANY,
    'TASK_JOB_LIMIT_OVER',
    0x20,
    'JOB_LIMIT',
    0xa4,
  ],
  [
    'a start into a full ready queue',
    { config: { number_of_readyQ_entries: 1 } },
    () => critically(() => twice(() => start(now))),
    os.TOO_MANY,
    'READYQ_FULL',
    0x100,
    'READYQ_FULL',
    0xa5,
  ],
  [
    'releases closer than min_interval',
    { task: { minInterval: HOUR } },
    () => twice(() => inJob(() => 'ran')),
    'ran',
    'JOB_INTERVAL_SHORT',
    0x80,
    'JOB_INTERVAL_SHORT',
    0xa6,
  ],
  [
    'a missed deadline',
    { task: { deadline: 10 } },
    () => start(() => os.busy(20)),
    os.SUCCESSFUL,
    'JOB_OVER_TIME',
    0x40,
    'DEADLINE_MISSED',
    0x84,
  ],
  [
    'a wait on a held mutex',
    {},
    () => twice(() => os.oceos_mutex_wait(1)),
    os.RESOURCE_IN_USE,
    'MUTEX_ALREADY_HELD',
    0x200,
    'MUTEX_ALREADY_HELD',
    0x8a,
  ],
  [
    'a signal of a free mutex',
    {},
    () => os.oceos_mutex_signal(1),
    os.INCORRECT_STATE,
    'MUTEX_NOT_HELD',
    0x400,
    'MUTEX_NOT_HELD',
    0xa7,
  ],
  [
    'a signal out of order',
    {},
    () => [
      os.oceos_mutex_wait(1),
      os.oceos_mutex_wait(0),
      os.oceos_mutex_signal(1),
      os.oceos_mutex_get_value(1),
    ],
    [0, 0, 0, 1],
    'MUTEX_ORDER',
    0x80000,
    'MUTEX_INCORRECT_ORDER',
    0x8b,
  ],
  [
    'a task above the ceiling',
    { task: { priority: 9 } },
    () => inJob(() => os.oceos_mutex_wait(1)),
    os.INVALID_PRIORITY,
    'MUTEX_CEILING',
    0x100000,
    'MUTEX_CEILING',
    0xa8,
  ],
  [
    'a job that ends holding a mutex',
    {},
    () => inJob(() => os.oceos_mutex_wait(1)),
    os.SUCCESSFUL,
    'MUTEX_NOT_RETURNED',
    0x800,
    'MUTEX_EXIT_HOLDING',
    0x8c,
  ],
  [
    "a semaphore's full pending list",
    {},
    () => twice(() => inJob(() => os.oceos_sem_wait_restart(1))),
    os.TOO_MANY,
    'SEMAPHORE_JOBS_FULL',
    0x1000,
    'SEMAPHORE_PENDING_QUEUE_FULL',
    0x8f,
  ],
  [
    "a data queue's full pending list",
    {},
    () => twice(() => inJob(() => os.oceos_dataq_read_restart(1))),
    null,
    'DATAQ_JOBS_FULL',
    0x4000,
    'DATAQ_PENDING_QUEUE_FULL',
    0x91,
  ],
  [
    'a write to a full data queue',
    {},
    () => twice(() => os.oceos_dataq_write(1, 'item')),
    os.TOO_MANY,
    'DATAQ_FULL',
    0x2000,
    'DATAQ_FULL',
    0xa9,
  ],
  [
    'a start into a full timed queue',
    {},
    () => twice(() => startAt(1, HOUR)),
    os.TOO_MANY,
    'TIMED_JOBS_FULL',
    0x8000,
    'TIMED_ACTION_Q_FULL',
    0xaa,
  ],
  [
    'an output into a full timed queue',
    {},
    () => inJob(() => twice(() => writeAt(HOUR, 1))),
    -1,
    'TIMED_OUTPUT_FULL',
    0x20000,
    'TIMED_ACTION_Q_FULL',
    0xaa,
  ],
  [
    'a late job',
    {},
    () => [os.oceos_task_timed_start(1, marks('ran'), pastTime(), 0, 0), ...marked()],
    [os.SUCCESSFUL, 'ran'],
    'TIMED_JOB_LATE',
    0x10000,
    'TIMED_ACTION_MISSED',
    0x97,
  ],
  [
    'a late output',
    {},
    () => [writeAt(0, 1), writeAt(pastTime(), 2, { after: 0 }), os.read32(RAM)],
    [0, -1, 1],
    'TIMED_OUTPUT_LATE',
    0x40000,
    'TIMED_ACTION_MISSED',
    0x97,
  ],
  ...[
    ['a job that throws', () => start(fail), /Error: meant\n\s+at /],
    [
      'a job that throws null',
      () =>
        start(() => {
          throw null;
        }),
      /null/,
    ],
    [
      'a job that overflows the stack',
      () =>
        start(function recurse() {
          recurse();
        }),
      /RangeError/,
    ],
    ['a job that returns a promise', () => start(async () => fail()), /promise/],
    ['a handler that throws', () => [handle(1, fail), raise(1)], /Error: meant\n\s+at /],
    [
      'a handler that returns a promise',
      () => [handle(1, async () => fail()), raise(1)],
      /promise/,
    ],
  ].map(([name, cause, report]) => [
    name,
    {},
    () => (cause(), printed()),
    expect.stringMatching(report),
    'SYSTEM_ERROR',
    0x200000,
    'SYSTEM_ERROR',
    0x9c,
  ]),
];

onBothClocks((boot) => {
  test.each(CAUSES)(
    '%s',
    async (_, { task, config }, cause, result, flagName, flag, typeName, type) => {
      const told = [];
      const machine = boot({
        tasks: [{}, { start: (steps) => steps(), ...task }],
        mutexes: [10, 10],
        semaphores: [{}, { pending: 1 }],
        queues: [{}, { size: 1, pending: 1 }],
        config: {
          timed_actions_queue_size: 1,
          system_error_function: (flag) => told.push(flag),
          ...config,
        },
      });
      await machine.run(() => {
        expect(cause()).toEqual(result);
        expect(told).toEqual([flag]);
        expect([os.oceos_system_state_get(), os.oceos_system_state_accumulated_get()]).toEqual([
          flag,
          flag,
        ]);
        expect(logged()).toEqual([[type, 1]]);
      });
      expect([os[`STATUS_${flagName}`], os[`LOG_${typeName}`]]).toEqual([flag, type]);
      expect(machine.summary().faults).toEqual({ [flagName]: 1 });
    },
  );

  test('a woken or timed job that meets a full ready queue is flagged, but never lost', () =>
    boot({
      config: { number_of_readyQ_entries: 1 },
      semaphores: [{}],
      tasks: [
        {},
        {
          start: (ptr) => {
            os.oceos_sem_wait_restart(0);
            mark(ptr);
          },
        },
      ],
    }).run(() => {
      start('woken');
      critically(() => [
        os.oceos_task_start(0, 'started'),
        os.oceos_sem_signal(0),
        startAt(0, 0, 'timed'),
      ]);
      expect(marked()).toEqual(['started', 'woken', 'timed']);
      expect(logged()).toEqual([
        [os.LOG_READYQ_FULL, 1],
        [os.LOG_READYQ_FULL, 0],
      ]);
    }));

  test('the mask silences the function, but not the state or the log', () =>
    boot({ mutexes: [1], config: { system_error_function: mark } }).run(() => {
      os.oceos_system_state_mask_set(~os.STATUS_MUTEX_NOT_HELD);
      os.oceos_mutex_signal(0);
      twice(() => os.oceos_mutex_wait(0));
      expect(marked()).toEqual([os.STATUS_MUTEX_ALREADY_HELD]);
      expect(os.oceos_system_state_get()).toBe(
        os.STATUS_MUTEX_NOT_HELD | os.STATUS_MUTEX_ALREADY_HELD,
      );
      expect(logged()).toHaveLength(2);
    }));

  test("the function runs after the kernel's step and before any job, in handler context", () =>
    boot({
      mutexes: [1],
      tasks: [{}, { minInterval: HOUR }],
      config: {
        system_error_function: () =>
          mark(info(1).jobs_now, os.oceos_mutex_wait(0), os.oceos_task_self()),
      },
    }).run(() => {
      twice(() => start('job'));
      expect(marked()).toEqual(['job', 1, os.CALLED_FROM_ISR, 255, 'job']);
    }));

  test.each([
    [3, 3],
    [8200, 8192],
  ])(
    'of %i faults in a critical section, the function is told of %i when it ends',
    (faults, told) =>
      boot({ mutexes: [1], config: { system_error_function: mark } }).run(() => {
        critically(() => {
          for (let fault = 0; fault < faults; fault++) os.oceos_mutex_signal(0);
          expect(marked()).toEqual([]);
        });
        expect(marked()).toHaveLength(told);
      }),
  );

  test('a thenable that is no promise is a fault too', () =>
    boot({ tasks: [{ start: () => ({ then: mark }) }] }).run(() => {
      os.oceos_task_start(0);
      expect(printed()).toContain('it returned a promise');
    }));

  test('the function is never called recursively, nor for ever', () =>
    boot({
      mutexes: [1],
      tasks: [{}, { enabled: false }],
      config: {
        system_error_function(flag) {
          mark(flag);
          start();
          mark('out');
        },
      },
    }).run(() => {
      os.oceos_mutex_signal(0);
      expect(marked()).toEqual([
        os.STATUS_MUTEX_NOT_HELD,
        'out',
        os.STATUS_DISABLED_TASK_START,
        'out',
      ]);
    }));

  test('a function that throws is a fault too, and the kernel goes on', () =>
    boot({ mutexes: [1], config: { system_error_function: fail } }).run(() => {
      expect(os.oceos_mutex_signal(0)).toBe(os.INCORRECT_STATE);
      expect(os.oceos_system_state_get()).toBe(os.STATUS_MUTEX_NOT_HELD | os.STATUS_SYSTEM_ERROR);
      expect(printed()).toContain('system_error_function');
    }));

  test('the function may end the run', async () => {
    await boot({ mutexes: [1], config: { system_error_function: os.oceos_exit } }).start(() =>
      mark(os.oceos_mutex_signal(0)),
    );
    expect(marked()).toEqual([]);
  });

  test('lastError explains the refusal, even if the function was refused something since', () =>
    boot({ mutexes: [1], config: { system_error_function: () => logged() } }).run(() => {
      os.oceos_mutex_signal(0);
      expect(os.lastError()).toMatch(/oceos_mutex_signal.*INCORRECT_STATE/);
      os.busy(10);
      expect(writeAt(0, 1, { after: 0 })).toBe(-1);
      expect(os.lastError()).toMatch(/oceos_timed_output_add.*dropped/);
    }));

  test('before the start, the function cannot do the work of main', async () => {
    const machine = boot({
      tasks: [{ enabled: false }],
      config: {
        system_error_function: () =>
          mark(os.oceos_init({ number_of_tasks: 1 }), os.oceos_start(1, os.oceos_exit)),
      },
    });
    await machine.oceos_start(0, null);
    expect(await Promise.all(marked())).toEqual([os.CALLED_FROM_ISR, os.CALLED_FROM_ISR]);
  });
});

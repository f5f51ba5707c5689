import * as os from 'oceos-node';
import { describe, expect, test } from 'vitest';
import {
  bareMachine,
  boot,
  critically,
  handle,
  HOUR,
  info,
  inHandler,
  logged,
  mark,
  marked,
  marks,
  now,
  onBothClocks,
  raise,
  RAM,
  startAt,
  unmask,
  writeAt,
} from '../support/kernel.js';

const createTask = (machine, id, start = mark) =>
  machine.oceos_task_create(id, 10, 10, 1, 0, 1, start, null, 0, 0);

test('the statuses have their values', () => {
  const names = `SUCCESSFUL INVALID_NAME INVALID_ID TOO_MANY TIMEOUT OBJECT_WAS_DELETED INVALID_SIZE
    INVALID_ADDRESS INVALID_NUMBER NOT_DEFINED RESOURCE_IN_USE UNSATISFIED INCORRECT_STATE
    CALLED_FROM_ISR INVALID_PRIORITY INVALID_NODE NOT_CONFIGURED INTERNAL_ERROR
    FAILED_TO_SET_REGISTER`.split(/\s+/);
  expect(names.map((name) => os[name])).toEqual([...Array(19).keys()]);
  expect(os).toMatchObject({
    TASK_ID_INVALID: 255,
    TASK_DISABLED: 0,
    TASK_ENABLED: 1,
    WRITE_ACTION: 4,
    RMW_ACTION: 5,
    FOREVER: 0xffffffff,
  });
});

onBothClocks((boot, clock) => {
  test('oceos_init_finish names what is missing and why, and can be tried again', () => {
    const machine = bareMachine({ clock });
    expect(machine.lastError()).toBe('');
    machine.oceos_init({
      number_of_tasks: 1,
      number_of_mutexes: 1,
      number_of_counting_semaphores: 1,
      number_of_data_queues: 1,
    });
    machine.oceos_mutex_create(0, 0);
    const creations = [
      ['task 0', () => createTask(machine, 0)],
      ['ceiling', () => machine.oceos_mutex_create(0, 1)],
      ['semaphore 0', () => machine.oceos_sem_create(0, 1, 0, 1, 0)],
      ['data queue 0', () => machine.oceos_dataq_create(0, 1, 1, 0, 0)],
    ];
    for (const [cause, create] of creations) {
      expect(machine.oceos_init_finish()).toBe(os.NOT_CONFIGURED);
      expect(machine.lastError()).toContain(cause);
      expect([create(), create()]).toEqual([os.SUCCESSFUL, os.RESOURCE_IN_USE]);
    }
    expect(machine.oceos_init_finish()).toBe(os.SUCCESSFUL);
  });

  test.each([
    [55, os.SUCCESSFUL],
    [56, os.TOO_MANY],
  ])('%i timed actions and 200 timeouts give status %i', (size, status) => {
    const machine = bareMachine({ clock });
    machine.oceos_init({
      number_of_tasks: 1,
      number_of_counting_semaphores: 2,
      number_of_data_queues: 1,
      timed_actions_queue_size: size,
    });
    createTask(machine, 0);
    machine.oceos_sem_create(0, 1, 0, 150, true);
    machine.oceos_sem_create(1, 1, 0, 255, false);
    machine.oceos_dataq_create(0, 1, 50, false, true);
    expect(machine.oceos_init_finish()).toBe(status);
  });

  test('the largest configuration runs, most urgent first', async () => {
    await boot({
      tasks: Array.from({ length: 254 }, (_, id) => ({
        priority: Math.max(1, 253 - id),
        jobs: 15,
      })),
      mutexes: Array(63).fill(1),
      semaphores: Array(63).fill({ max: 4094, initial: 4094, pending: 255, timeouts: false }),
      queues: Array(63).fill({ size: 255, pending: 255, timeouts: false }),
      config: {
        timed_actions_queue_size: 255,
        log_number_of_entries: 1024,
        CS_log_entries_base2: 12,
      },
    }).run(() =>
      critically(() => {
        for (let id = 0; id < 253; id++) os.oceos_task_start(id, id);
      }),
    );
    expect(marked()).toEqual([...Array(253).keys()].reverse());
  });

  test('oceos_start runs the given task with its ptr, and resolves at oceos_exit', async () => {
    const machine = boot({
      tasks: [
        {
          start: (ptr) => {
            mark(ptr);
            os.oceos_exit();
            mark('after the exit');
          },
        },
      ],
    });
    expect(await machine.oceos_start(0, 'ptr')).toBe(os.SUCCESSFUL);
    expect(marked()).toEqual(['ptr']);
  });

  test('oceos_start starts asleep with TASK_ID_INVALID, and oceos_exit returns to background code', async () => {
    const machine = boot({ tasks: [{}] });
    const run = machine.oceos_start(os.TASK_ID_INVALID, null);
    await machine.runFor(100);
    expect([0, 1].map((id) => info(id, machine).jobs_total)).toEqual([0, 0]);
    expect(machine.oceos_exit()).toBe(os.SUCCESSFUL);
    expect(await run).toBe(os.SUCCESSFUL);
  });

  test('the end function of a task may be left undefined', () => {
    const machine = bareMachine({ clock });
    machine.oceos_init({ number_of_tasks: 1 });
    expect(machine.oceos_task_create(0, 1, 1, 1, 0, 1, mark, undefined, 0, 0)).toBe(os.SUCCESSFUL);
  });

  test('a refused oceos_start can be tried again', async () => {
    const machine = boot({ tasks: [{ enabled: false }] });
    expect(await machine.oceos_start(0, null)).toBe(os.INCORRECT_STATE);
    expect(await machine.run(() => 'ran')).toBe('ran');
  });

  test.each([
    ['a job', os.oceos_exit],
    ['a handler', () => inHandler(os.oceos_exit)],
  ])('oceos_exit from %s unwinds every job, without faults or end functions', async (_, exit) => {
    const guarded = (name, steps) => () => {
      try {
        steps();
        mark(`${name} went on`);
      } finally {
        mark(name);
      }
    };
    const machine = boot({
      mutexes: [20],
      tasks: [{ start: guarded('inner', exit), end: marks('end') }, { priority: 30 }],
    });
    await machine.start(
      guarded('outer', () => {
        os.oceos_mutex_wait(0);
        os.oceos_task_start(1, 'ready');
        os.oceos_task_start(0);
      }),
    );
    expect(marked()).toEqual(['inner', 'outer']);
    expect(machine.oceos_mutex_get_value(0)).toBe(1);
    expect(logged(machine)).toEqual([]);
  });

  test('oceos_exit stops the timers', async () => {
    const machine = boot();
    await machine.run(() => {
      os.oceos_interrupt_disable();
      writeAt(now() + 1000, 1);
      mark(os.read32(RAM));
    });
    await new Promise((resolve) => setTimeout(resolve, 5));
    expect([machine.read32(RAM)]).toEqual(marked());
  });

  test('a run ends at its duration, even in a job that never does', async () => {
    const machine = boot({ options: { duration: 5000 } });
    expect(
      await machine.start(() => {
        for (;;);
      }),
    ).toBe(os.SUCCESSFUL);
    expect(machine.summary().ended).toBe('duration');
    expect(machine.oceos_time_sys_get64()).toBeGreaterThanOrEqual(5000);
  });

  test('the kernel can be booted again, with nothing of the last run', async () => {
    const machine = boot({ tasks: [{}] });
    await machine.run(() => {
      handle(3, marks('old handler'));
      startAt(0, HOUR, 'old job');
    });
    expect(machine.oceos_init({ number_of_tasks: 1, timed_actions_queue_size: 1 })).toBe(
      os.SUCCESSFUL,
    );
    createTask(machine, 0, () => {
      unmask(3);
      raise(3);
      mark(os.oceos_timed_jobs_number(), info(0).jobs_total);
      os.oceos_exit();
    });
    machine.oceos_init_finish();
    await machine.oceos_start(0, null);
    expect(marked()).toEqual([0, 1]);
  });
});

describe('exact times', () => {
  test('oceos_init zeroes the clock', () => {
    const machine = boot();
    machine.busy(500);
    expect(machine.oceos_time_sys_get64()).toBe(500);
    machine.oceos_init({ number_of_tasks: 1 });
    expect(machine.oceos_time_sys_get64()).toBe(0);
  });

  test('what is due at the very end of the duration does not run', async () => {
    await boot({ tasks: [{}], options: { duration: 1000 } }).start(() => {
      startAt(0, 999, 999);
      startAt(0, 1000, 1000);
    });
    expect(marked()).toEqual([999]);
  });
});

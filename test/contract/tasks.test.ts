import * as os from 'oceos-node';
import { describe, expect, test } from 'vitest';
import {
  boot,
  critically,
  HOUR,
  info,
  inHandler,
  logged,
  mark,
  marked,
  marks,
  now,
  onBothClocks,
  printed,
  startAt,
  until,
  untilMarked,
  writeAt,
} from '../support/kernel.js';

const around = (name, steps) => () => {
  mark(`${name} in`);
  steps();
  mark(`${name} out`);
};

onBothClocks((boot) => {
  test('a more urgent job preempts its starter; an equal or less urgent one waits', () =>
    boot({
      tasks: [
        {
          priority: 10,
          start: around('first', () => [3, 2, 1].forEach((id) => os.oceos_task_start(id, id))),
        },
        { priority: 9 },
        { priority: 10 },
        { priority: 11 },
      ],
    }).run(() => {
      expect(os.oceos_task_start(0, null)).toBe(os.SUCCESSFUL);
      expect(marked()).toEqual(['first in', 1, 'first out', 2, 3]);
    }));

  test('equal priorities go first in, first out', () =>
    boot({ tasks: [{}, {}] }).run(() => {
      critically(() => [1, 0, 1, 0].forEach((id, place) => os.oceos_task_start(id, place)));
      expect(marked()).toEqual([0, 1, 2, 3]);
    }));

  test('a threshold holds off all but the strictly more urgent, also while its job is preempted', () =>
    boot({
      tasks: [
        { priority: 20, threshold: 5, start: around('low', () => os.oceos_task_start(1)) },
        { priority: 4, start: around('high', () => os.oceos_task_start(2, 'middle')) },
        { priority: 5 },
      ],
    }).run(() => {
      os.oceos_task_start(0);
      expect(marked()).toEqual(['low in', 'high in', 'high out', 'low out', 'middle']);
    }));

  test('a kill takes a job from the middle of the ready ones, and leaves the others in order', () =>
    boot({ tasks: [{}, {}, {}] }).run(() => {
      critically(() => {
        for (const task of [0, 1, 2, 1]) os.oceos_task_start(task, task);
        os.oceos_task_kill(1);
        os.oceos_task_start(0, 'last');
      });
      expect(marked()).toEqual([0, 2, 'last']);
    }));

  test('ready jobs run by priority, in whatever order they were started', () => {
    const priorities = [33, 200, 31, 64, 32, 1, 253, 63];
    return boot({ tasks: priorities.map((priority) => ({ priority })) }).run(() => {
      critically(() => priorities.forEach((priority, id) => os.oceos_task_start(id, priority)));
      expect(marked()).toEqual([1, 31, 32, 33, 63, 64, 200, 253]);
    });
  });

  test('a threshold does not help a job to start', () =>
    boot({ tasks: [{ priority: 20, threshold: 1 }, { priority: 10 }] }).run(() => {
      critically(() => [0, 1].forEach((id) => os.oceos_task_start(id, id)));
      expect(marked()).toEqual([1, 0]);
    }));

  test('oceos_task_self is the running task, and 255 outside a job', async () => {
    const machine = boot({ tasks: [{ start: () => mark(os.oceos_task_self()) }] });
    mark(machine.oceos_task_self());
    await machine.run(() => {
      os.oceos_task_start(0);
      mark(os.oceos_task_self(), inHandler(os.oceos_task_self));
    });
    expect(marked()).toEqual([255, 0, 1, 255]);
  });

  test('disabling refuses new starts, while existing jobs go on', () =>
    boot({ tasks: [{ priority: 7, threshold: 3 }] }).run(() => {
      critically(() => {
        os.oceos_task_start(0, 'existing');
        os.oceos_task_disable(0);
      });
      expect(os.oceos_task_get_status(0)).toBe(os.TASK_DISABLED);
      expect([os.oceos_task_start(0, 'refused'), startAt(0, 0, 'refused')]).toEqual([
        os.INCORRECT_STATE,
        os.INCORRECT_STATE,
      ]);
      os.oceos_task_enable(0);
      os.oceos_task_start(0, 'new');
      expect([os.oceos_task_get_status(0), os.oceos_task_get_priority(0)]).toEqual([
        os.TASK_ENABLED,
        7,
      ]);
      expect(marked()).toEqual(['existing', 'new']);
    }));

  test('timed, pending and ready jobs hold slots, and a kill drops them without the end function', () =>
    boot({
      semaphores: [{}],
      tasks: [
        {
          jobs: 3,
          end: marks('end'),
          start: (ptr) => {
            mark(ptr);
            os.oceos_sem_wait_restart_timeout(0, HOUR);
          },
        },
      ],
    }).run(() => {
      os.oceos_task_start(0, 'pending');
      startAt(0, HOUR, 'timed');
      critically(() => {
        os.oceos_task_start(0, 'ready');
        expect(os.oceos_task_start(0, 'fourth')).toBe(os.TOO_MANY);
        expect(os.oceos_task_kill(0)).toBe(os.SUCCESSFUL);
      });
      expect([os.oceos_timed_jobs_number(), os.oceos_sem_penq_get_size(0)]).toEqual([0, 0]);
      expect(info(0)).toMatchObject({ jobs_total: 3, jobs_now: 0, jobs_peak: 3 });
      os.oceos_sem_signal(0);
      os.oceos_task_start(0, 'again');
      expect(marked()).toEqual(['pending', 'again']);
    }));

  test('a task that schedules its own next run needs two slots', () => {
    const start = () => mark(startAt(os.oceos_task_self(), HOUR));
    return boot({
      tasks: [
        { jobs: 1, start },
        { jobs: 2, start },
      ],
    }).run(() => {
      os.oceos_task_start(0);
      os.oceos_task_start(1);
      expect(marked()).toEqual([os.TOO_MANY, os.SUCCESSFUL]);
    });
  });

  test('a job that kills itself unwinds now; its end function runs as the job, with its ptr and mutexes', () =>
    boot({
      mutexes: [10],
      tasks: [
        {
          start() {
            os.oceos_mutex_wait(0);
            try {
              os.oceos_task_kill(0);
              mark('went on');
            } finally {
              mark('finally');
            }
          },
          end: (ptr) => mark(ptr, os.oceos_task_self(), os.oceos_mutex_signal(0)),
        },
      ],
    }).run(() => {
      os.oceos_task_start(0, 'ptr');
      expect(marked()).toEqual(['finally', 'ptr', 0, os.SUCCESSFUL]);
      expect(logged()).toEqual([]);
    }));

  test.each([
    ['job', () => os.oceos_task_start(1)],
    ['handler', () => inHandler(around('killer', () => os.oceos_task_kill(0)))],
  ])('a job killed by a %s that preempted it unwinds when it would resume', (_, preempt) =>
    boot({
      tasks: [
        { start: around('victim', preempt), end: marks('end') },
        { priority: 5, start: around('killer', () => os.oceos_task_kill(0)) },
      ],
    }).run(() => {
      os.oceos_task_start(0);
      expect(marked()).toEqual(['victim in', 'killer in', 'killer out', 'end']);
      expect(info(0).jobs_now).toBe(0);
    }),
  );

  test('the end function runs once after a throw, cannot pend, and does not run after a return or a pend', () =>
    boot({
      semaphores: [{}],
      tasks: [
        {
          start: (steps) => steps(),
          end() {
            mark(os.oceos_sem_wait_restart(0));
            throw new Error('in end');
          },
        },
      ],
    }).run(() => {
      os.oceos_task_start(0, () => 0);
      os.oceos_task_start(0, () => os.oceos_sem_wait_restart(0));
      expect(marked()).toEqual([]);
      os.oceos_task_start(0, () => {
        throw new Error('in start');
      });
      expect(marked()).toEqual([os.INCORRECT_STATE]);
      expect(printed()).toMatch(/in start[^]*in end/);
    }));

  test.each([
    [0, 2],
    [3, 3],
    [254, 4],
  ])('number_of_readyQ_entries %i admits %i ready jobs of two tasks', (entries, admitted) =>
    boot({ tasks: [{}], config: { number_of_readyQ_entries: entries } }).run(() => {
      critically(() => [1, 2, 3, 4].forEach((ptr) => os.oceos_task_start(0, ptr)));
      expect(marked()).toHaveLength(admitted);
    }),
  );

  test('a job that background code readies runs before the directive returns', () =>
    boot({ tasks: [{ priority: 254 }] }).runInBackground(() => {
      os.oceos_task_start(0, 'job');
      expect(marked()).toEqual(['job']);
    }));

  test('a job preempts background code', () =>
    boot({ tasks: [{ priority: 254 }] }).runInBackground(() => {
      startAt(0, now() + 500, 'job');
      untilMarked('job');
    }));

  test('the event loop does not turn while a job is started', async () => {
    await boot({ tasks: [{}] }).run(() => {
      setImmediate(marks('callback'));
      queueMicrotask(marks('microtask'));
      startAt(0, now() + 2000, 'job');
      untilMarked('job');
      expect(marked()).toEqual(['job']);
    });
    await new Promise(setImmediate);
    expect(marked()).toEqual(['microtask', 'callback']);
  });

  test('busy does not count time spent preempted', () =>
    boot({ tasks: [{ start: () => os.busy(2000) }] }).run(() => {
      const began = now();
      startAt(0, began + 100);
      expect(os.busy(2000)).toBe(os.SUCCESSFUL);
      until(() => info(0).jobs_now === 0);
      expect(now() - began).toBeGreaterThanOrEqual(3999);
    }));
});

describe('exact times', () => {
  test('oceos_task_get_info measures from releases, and leaves preemptions out of execution', () =>
    boot({
      tasks: [
        { start: os.busy, deadline: 150 },
        { priority: 5, start: os.busy },
      ],
    }).run(() => {
      expect(Object.values(info(0))).toEqual(Array(11).fill(0));
      startAt(0, 100, 100);
      startAt(1, 90, 30);
      startAt(1, 150, 20);
      startAt(1, 200, 20);
      startAt(0, 400, 10);
      startAt(0, 1400, 150);
      os.busy(2000);
      expect(info(0)).toEqual({
        jobs_total: 3,
        jobs_now: 0,
        jobs_peak: 3,
        min_interval: 300,
        max_interval: 1000,
        max_start_delay: 20,
        min_execution: 10,
        max_execution: 150,
        max_response: 160,
        max_preemptions: 2,
        deadline_misses: 1,
      });
    }));

  test('the figures are the extremes, not the latest', () =>
    boot({ tasks: [{ start: os.busy }] }).run(() => {
      for (const us of [20, 50, 10, 30, 25]) os.oceos_task_start(0, us);
      expect(info(0)).toMatchObject({
        jobs_peak: 1,
        min_interval: 10,
        max_interval: 50,
        min_execution: 10,
        max_execution: 50,
        max_response: 50,
      });
    }));

  test("time asleep is not the job's", () =>
    boot({ tasks: [{ start: () => [os.busy(5), os.oceos_CPU_sleep(), os.busy(2)] }] }).run(() => {
      os.busy(1000);
      writeAt(1100, 1);
      os.oceos_task_start(0);
      expect(info(0)).toMatchObject({ max_execution: 7, max_response: 102 });
    }));

  test('a job whose starter has been computing starts at that time', () =>
    boot({ mutexes: [10], tasks: [{ start: () => os.busy(3) }] }).run(() => {
      os.oceos_mutex_wait(0);
      os.oceos_task_start(0);
      os.busy(40);
      os.oceos_mutex_signal(0);
      expect(info(0)).toMatchObject({ max_start_delay: 40, max_execution: 3 });
    }));

  test('between two stretches, busy is refused', async () => {
    const machine = boot();
    void machine.start(now);
    await machine.runFor(10);
    expect(machine.busy(5)).toBe(os.INCORRECT_STATE);
    expect(machine.lastError()).toContain('time passes only inside runFor');
  });

  test('the first task without safepoints is warned of, and no other', () => {
    const bare = () => new Function('return function bare() {}')();
    boot({ tasks: [{}, { start: bare() }, { start: bare() }] });
    expect(printed().match(/task.* has no safepoints/g)).toEqual([
      'task 1 (bare) has no safepoints',
    ]);
  });

  test("a handler's time is not the job's", () =>
    boot({
      tasks: [
        {
          start() {
            os.busy(10);
            inHandler(() => os.busy(100));
          },
        },
      ],
    }).run(() => {
      os.oceos_task_start(0);
      expect(info(0)).toMatchObject({ max_execution: 10, max_response: 110 });
    }));

  test('what falls due as busy ends is served when the job ends, not before', () =>
    boot({ tasks: [{ start: around('low', () => os.busy(100)) }, { priority: 5 }] }).run(() => {
      startAt(1, 100, 'high');
      os.oceos_task_start(0);
      expect(marked()).toEqual(['low in', 'low out', 'high']);
    }));

  test('an interval of exactly min_interval is no fault', () =>
    boot({ tasks: [{ minInterval: 100 }] }).run(() => {
      for (const gap of [0, 100, 99]) {
        os.busy(gap);
        os.oceos_task_start(0, gap);
        mark(os.oceos_log_get_size());
      }
      expect(marked()).toEqual([0, 0, 100, 0, 99, 1]);
    }));
});

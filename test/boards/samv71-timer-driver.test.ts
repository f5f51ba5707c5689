import * as os from 'oceos-node';
import { read32, write32 } from 'oceos-node';
import * as s from 'oceos-node/samv71';
import { expect, test } from 'vitest';
import {
  bareMachine,
  boot,
  HOUR,
  info,
  mark,
  marked,
  now,
  printed,
  startAt,
  until,
  writeAt,
} from '../support/kernel.js';

const ok = () => os.SUCCESSFUL;

function driver({ ticksPerMicrosecond = 18.75, callBack = os.__oceos_timed_action_do } = {}) {
  let maximum = 0;
  const steps = [];
  const handler = () => {
    read32(s.TC0 + s.TC_SR);
    callBack();
  };
  const config = {
    oceos_external_timer_init() {
      maximum = 0xffff / 18.75;
      write32(s.PMC + s.PMC_PCER0, 1 << s.ID_TC0);
      write32(s.TC0 + s.TC_CMR, 1 | s.TC_CMR_WAVE | s.TC_CMR_WAVSEL_UP_RC);
      write32(s.TC0 + s.TC_IER, s.TC_IER_CPCS);
      s.NVIC_EnableIRQ(s.TC0_IRQn);
      return os.oceos_interrupt_handle_register({ source: s.TC0_IRQn, handler });
    },
    oceos_external_timer_start(time) {
      steps.push(time);
      write32(s.TC0 + s.TC_RC, Math.floor(time * ticksPerMicrosecond));
      return write32(s.TC0 + s.TC_CCR, s.TC_CCR_CLKEN | s.TC_CCR_SWTRG);
    },
    oceos_external_timer_stop: () => write32(s.TC0 + s.TC_CCR, s.TC_CCR_CLKDIS),
    OCEOS_MAX_TIMER_COUNTER_VALUE: () => maximum,
  };
  return { config, steps };
}

const sam = (config, { clock = 'virtual', start = () => mark(now()), ...rest } = {}) =>
  boot({ config, tasks: [{ start }], options: { board: 'samv71', clock }, ...rest });

test('a long delay takes several steps, and a tolerance does not bring it forward', async () => {
  const { config, steps } = driver();
  await sam(config).run(() => {
    os.oceos_task_timed_start(0, null, 10_000, 9000, 0);
    os.busy(20_000);
  });
  expect([steps, marked()]).toEqual([[3495, 3495, 3010], [10_000]]);
});

test.for(['virtual', 'real'])('a fast timer makes nothing early on the %s clock', async (clock) => {
  const lateness = [];
  const { config } = driver({ ticksPerMicrosecond: 12 });
  await sam(config, { clock, start: (due) => lateness.push(now() - due) }).run(() => {
    for (const due of [9000, 50, 4000].map((delay) => now() + delay)) startAt(0, due, due);
    until(() => lateness.length === 3);
  });
  expect(Math.min(...lateness)).toBeGreaterThanOrEqual(0);
});

test('a timeout goes through the driver', async () => {
  const { config, steps } = driver();
  const start = () => mark(os.oceos_sem_wait_restart_timeout(0, 4000), now());
  await sam(config, { start, semaphores: [{}] }).run(() => {
    os.oceos_task_start(0, null);
    os.busy(5000);
  });
  expect([steps, marked()]).toEqual([
    [3495, 505],
    [os.UNSATISFIED, 4000],
  ]);
});

test('the driver is not preempted', async () => {
  const { config } = driver();
  const oceos_external_timer_start = () => {
    s.NVIC_SetPendingIRQ(1);
    mark(`driver at ${now()}`);
    return os.SUCCESSFUL;
  };
  await sam({ ...config, oceos_external_timer_start }).run(() => {
    os.oceos_interrupt_handle_register({ source: 1, handler: () => mark('handler') });
    s.NVIC_EnableIRQ(1);
    writeAt(HOUR, 1);
  });
  expect(marked()).toEqual(['driver at 0', 'handler']);
});

test("a failing status gives the manual's results", async () => {
  let [start, stop] = [0, 0];
  const config = {
    ...driver().config,
    oceos_external_timer_start: () => start,
    oceos_external_timer_stop: () => stop,
  };
  await sam(config).run(() => {
    const jobs = [{}, {}, {}];
    jobs.forEach((out, index) => startAt(0, 100 + index, null, out));
    stop = 1;
    expect(os.oceos_timed_jobs_remove(jobs[0].job_id)).toBe(os.UNSATISFIED);
    expect(os.lastError()).toMatch(/^oceos_timed_jobs_remove: oceos_external_timer_stop failed/);
    [start, stop] = [1, 0];
    expect(os.oceos_timed_jobs_remove(jobs[1].job_id)).toBe(os.INTERNAL_ERROR);
    expect([startAt(0, 50), writeAt(50, 1)]).toEqual([os.INTERNAL_ERROR, -1]);
    expect([os.oceos_timed_jobs_number(), os.oceos_timed_output_number()]).toEqual([1, 0]);
    [start, stop] = [0, 1];
    startAt(0, 50);
    expect(os.oceos_timed_jobs_reset()).toBe(os.UNSATISFIED);
  });
  expect(printed().match(/not SUCCESSFUL/g)).toHaveLength(2);
});

test('a driver that throws is named', async () => {
  const config = { ...driver().config, oceos_external_timer_start: () => read32(4) };
  const machine = sam(config);
  expect(await machine.run(() => startAt(0, 50))).toBe(os.INTERNAL_ERROR);
  expect(printed()).toContain('oceos_external_timer_start failed: BusError');
  expect(machine.summary().faults).toEqual({ SYSTEM_ERROR: 1 });
});

test('a driver that never calls back ends the run, but a critical section does not', async () => {
  const machine = sam(driver({ callBack: ok }).config);
  await machine.start(() => startAt(0, 1000));
  expect(printed()).toMatch(/started for 1000 µs.*must call __oceos_timed_action_do.*kernel ends/);
  expect(machine.summary()).toMatchObject({ ended: 'timer driver', time: 1_001_000 });

  await sam(driver().config).run(() => {
    const level = os.oceos_interrupt_disable();
    startAt(0, 1000);
    os.busy(3_000_000);
    os.oceos_interrupt_enable(level);
  });
  expect(marked()).toEqual([3_000_000]);
  expect(printed()).not.toContain('timer driver');
});

test('a long handler is no silence of the driver, nor is an empty queue', async () => {
  await sam(driver().config).run(() => {
    const handler = () => [startAt(0, 1000), os.busy(3_000_000)];
    os.oceos_interrupt_handle_register({ source: 1, handler });
    s.NVIC_EnableIRQ(1);
    s.NVIC_SetPendingIRQ(1);
    os.busy(5_000_000);
  });
  expect(marked()).toEqual([3_000_000]);
  expect(printed()).not.toContain('timer driver');
});

test('a driver that cannot be started for a timeout ends the run', async () => {
  const config = { ...driver().config, oceos_external_timer_start: () => os.TIMEOUT };
  const machine = sam(config, { semaphores: [{}] });
  await machine.start(() => os.oceos_sem_wait_restart_timeout(0, 100));
  expect(printed()).toContain('the timer driver could not be started');
  expect(machine.summary()).toMatchObject({ ended: 'timer driver', faults: { SYSTEM_ERROR: 2 } });
});

test('the timer is started only when the earliest time changes, and stopped at the end', async () => {
  const config = {
    ...driver().config,
    oceos_external_timer_start: (time) => (mark(time), os.SUCCESSFUL),
    oceos_external_timer_stop: () => (mark('stop'), os.SUCCESSFUL),
  };
  await sam(config).run(() => {
    os.oceos_timed_output_remove(writeAt(300, 1));
    for (const time of [200, 250, 100]) writeAt(time, 1);
  });
  expect(marked()).toEqual([300, 'stop', 200, 'stop', 100, 'stop']);
});

test('a driver that keeps failing is a fault each time, and warned of once', async () => {
  const config = { ...driver().config, oceos_external_timer_start: () => os.TIMEOUT };
  const machine = sam(config);
  await machine.run(() => {
    for (let output = 0; output < 300; output++) writeAt(50, 1);
    expect(os.lastError()).toContain('oceos_external_timer_start failed, so nothing was queued');
    expect([startAt(0, 50), info(0).jobs_now, writeAt(0, 1)]).toEqual([os.INTERNAL_ERROR, 0, 45]);
  });
  expect(printed().match(/start gave 4, not SUCCESSFUL/g)).toHaveLength(1);
  expect(machine.summary().faults).toEqual({ SYSTEM_ERROR: 301 });
});

test('without a timed queue the driver is never called', async () => {
  const config = { ...driver().config, oceos_external_timer_init: mark };
  await sam({ ...config, timed_actions_queue_size: 0 }).run(() => {
    const handler = () => mark(os.__oceos_timed_action_do(), os.lastError());
    os.oceos_interrupt_handle_register({ source: 1, handler });
    s.NVIC_EnableIRQ(1);
    s.NVIC_SetPendingIRQ(1);
  });
  expect(marked()).toEqual([os.NOT_CONFIGURED, expect.stringContaining('no timed queue')]);
});

test('the longest step may be a number, and as short as 1 µs', async () => {
  const { config, steps } = driver();
  await sam({ ...config, OCEOS_MAX_TIMER_COUNTER_VALUE: 1 }).run(() => {
    startAt(0, 3);
    os.busy(10);
  });
  expect([steps, marked()]).toEqual([[1, 1, 1], [3]]);
});

test.for([
  [
    { oceos_external_timer_stop: null, oceos_external_timer_init: undefined },
    os.NOT_CONFIGURED,
    'add oceos_external_timer_init and oceos_external_timer_stop',
  ],
  [{ oceos_external_timer_start: 1 }, os.INVALID_ADDRESS, 'must be a function'],
  [{ OCEOS_MAX_TIMER_COUNTER_VALUE: 0 }, os.INVALID_NUMBER, 'VALUE must be a whole number'],
  [{ OCEOS_MAX_TIMER_COUNTER_VALUE: () => '5' }, os.INVALID_NUMBER, '1 µs or more'],
  [{ OCEOS_MAX_TIMER_COUNTER_VALUE: () => NaN }, os.INVALID_NUMBER, '1 µs or more'],
  [{ oceos_external_timer_init: () => os.TIMEOUT }, os.TIMEOUT, 'init gave 4'],
  [{ oceos_external_timer_init() {} }, os.INTERNAL_ERROR, 'init gave undefined'],
  [{ oceos_external_timer_init: () => -1 }, os.INTERNAL_ERROR, 'init gave -1'],
  [{ oceos_external_timer_init: () => true }, os.INTERNAL_ERROR, 'init gave true'],
  [{ oceos_external_timer_init: () => read32(4) }, os.INTERNAL_ERROR, 'init threw'],
])('a bad driver is refused at start-up: %o', ([change, status, reason]) => {
  const machine = bareMachine({ clock: 'virtual', board: 'samv71' });
  const config = { number_of_tasks: 1, timed_actions_queue_size: 1, ...driver().config, ...change };
  const result =
    machine.oceos_init(config) ||
    machine.oceos_task_create(0, 1, 1, 1, false, true, ok, null, 0, 0) ||
    machine.oceos_init_finish();
  expect([result, machine.lastError()]).toEqual([status, expect.stringContaining(reason)]);
  expect(printed().includes('failed:')).toBe(reason === 'init threw');
});

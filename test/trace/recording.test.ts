// Traces, as the files that a user gets.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as os from 'oceos-node';
import { expect, test } from 'vitest';
import { scratch } from '../support/command.ts';
import { boot, printed, RAM } from '../support/kernel.ts';
import { readPerfetto, readVcd } from '../support/traces.ts';

const named = (name, start) => Object.defineProperty(start, 'name', { value: name });
const GPIO = { OUTPUT: 0x8030c004, DIRECTION: 0x8030c008 };

function traced({ options, ...description } = {}) {
  const folder = scratch();
  const [trace, vcd] = [join(folder, 'run.json'), join(folder, 'run.vcd')];
  const machine = boot({ ...description, options: { ...options, trace, vcd, duration: 100 } });
  const { start } = machine;
  async function files() {
    await machine.close();
    return { ...readPerfetto(trace), ...readVcd(vcd), text: readFileSync(trace, 'utf8') };
  }
  return { machine, start, files, run: (steps) => Promise.resolve(start(steps)).then(files) };
}

function low() {
  os.oceos_task_timed_start(1, null, 20, 0, os.FOREVER);
  os.busy(10);
  os.oceos_mutex_wait(0);
  os.busy(30);
  os.oceos_mutex_signal(0);
  os.busy(10);
}
const high = () => os.busy(15);
const BLOCKING = {
  tasks: [
    { priority: 50, start: low },
    { priority: 5, start: high, deadline: 30 },
  ],
  mutexes: [5],
};
const startLow = () => void os.oceos_task_start(0);

test('shows blocking, preemption, the ceiling and a missed deadline', async () => {
  const { slices, counter, arrows, on, signals } = await traced(BLOCKING).run(startLow);
  expect(slices('CPU')).toEqual(['start 0-65', 'low 0-65', 'kernel timer 20-20', 'high 40-55']);
  expect(slices('high')).toEqual(['ready 20-40', 'running 40-55']);
  expect(slices('low')).toContain('preempted 40-55');
  expect(slices('mutex 0')).toEqual(['held 10-40']);
  expect(counter('ceiling').slice(2, 7)).toEqual(['0:50', '10:5', '40:50', '40:5', '55:50']);
  expect(arrows).toContainEqual([20, 40]);
  expect(on('Faults', 'i')).toMatchObject([{ name: 'JOB_OVER_TIME', ts: 55, args: { id: 1 } }]);
  expect(signals).toMatchObject({
    low: ['0:1', '40:0', '55:1', '65:0'],
    high: ['0:0', '40:1', '55:0'],
    mutex_0: ['0:0', '10:1', '40:0'],
    kernel_timer: ['0:0', '20:1', '21:0'],
  });
});

test('is well formed wherever its beginning is lost, and says how much is', async () => {
  const whole = traced(BLOCKING);
  await whole.run(startLow);
  const { events } = whole.machine.summary().trace;
  expect(events).toBe(15);
  for (let kept = 1; kept <= events; kept++) {
    const { machine, run } = traced({ ...BLOCKING, options: { traceEvents: kept } });
    const { lost, header, slices } = await run(startLow);
    expect(machine.summary().trace).toEqual({ events: kept, lost: events - kept });
    expect(lost).toBe(events - kept);
    expect(header.includes(` ${lost} earlier events were lost`)).toBe(lost > 0);
    if (kept === 5) expect(slices('CPU')).toEqual(['start 40-65', 'low 40-65', 'high 40-55']);
  }
});

test('says how each attempt ended, and forgets a job that was killed while ready', async () => {
  const tasks = [
    { start: () => os.oceos_sem_wait_restart(0) },
    { start: () => os.oceos_task_kill(1), end: () => {} },
    { start: named('never', () => {}), priority: 254 },
  ];
  const { outcomes, slices } = await traced({ tasks, semaphores: [{}] }).run(() => {
    for (const task of [0, 1, 2]) os.oceos_task_start(task);
    os.busy(5);
    os.oceos_task_kill(2);
    os.oceos_sem_signal(0);
    os.busy(5);
    os.oceos_exit();
  });
  expect(outcomes()).toEqual(['cut short', 'pended', 'killed', 'ended']);
  expect(slices('never')).toEqual(['ready 0-5']);
});

test('follows pins, watched words, outputs and injected stalls', async () => {
  const options = { watch: [`${RAM}=valve`, GPIO.OUTPUT, 0x10] };
  const { machine, run } = traced({ options });
  await machine.injectFaults([{ stall: 7, at: 15 }]);
  const { signals, on, slices, counter } = await run(() => {
    os.oceos_timed_output_add(os.RMW_ACTION, 20, 0, os.FOREVER, RAM, 0x0f, 0xff);
    os.write32(GPIO.DIRECTION, 1 << 31);
    os.busy(5);
    os.write32(RAM, 0xffff_fff0);
    os.write32(GPIO.OUTPUT, 1 << 31);
    os.write32(GPIO.OUTPUT, 0);
  });
  expect(signals.valve).toEqual(['0:0', `5:${0xffff_fff0}`, `22:${0xffff_ff0f}`]);
  expect(signals.pin31).toEqual(['0:0', '5:1', '6:0']);
  expect(signals._0x8030C004).toEqual(['0:nan', '5:0']);
  expect(counter('pin 31')).toEqual(['5:1', '5:0']);
  expect(on('Outputs', 'i')).toMatchObject([{ ts: 22, args: { lateness: 2 } }]);
  expect(slices('Host')).toEqual(['injected stall 15-22']);
  expect(printed()).toContain('is unmapped');
});

test('keeps any name as text', async () => {
  const names = ['</script>', 'a b', 'a\nb', '$end', '"\\', 'größe'];
  const tasks = names.map((name) => ({ start: named(name, () => os.busy(1)) }));
  const { slices, signals, text } = await traced({ tasks }).run(() => {
    for (const id of names.keys()) os.oceos_task_start(id);
  });
  expect(slices('CPU').slice(1)).toEqual(names.map((name, id) => `${name} ${id}-${id + 1}`));
  expect(text).not.toContain('</script>');
  expect(Object.keys(signals).slice(0, 6).join(' ')).toBe('__script_ a_b a_b_2 _end __ größe');
});

test.for([
  [true, ['high 0-15']],
  [false, ['start 0-65', 'low 0-65', 'kernel timer 20-20', 'high 40-55']],
])('is of the latest run, after a second init (started: %s)', async ([started, expected]) => {
  const { machine, start, files } = traced(BLOCKING);
  await start(startLow);
  machine.oceos_init({ number_of_tasks: 1 });
  machine.oceos_task_create(0, 9, 9, 1, false, true, high, null, 0, 0);
  machine.oceos_init_finish();
  if (started) await machine.oceos_start(0);
  expect((await files()).slices('CPU')).toEqual(expected);
});

test.for([
  [{ trace: '/no/such/folder/run.json' }, /cannot write the trace/],
  [{ vcd: 'app.ts' }, /named like a source file/],
  [{ trace: 'run.json', json: './run.json' }, /give each its own file/],
  [{ watch: RAM }, /needs a trace/],
  [{ vcd: 'run.vcd', watch: '0x60000001=odd' }, /multiple of 4/],
  [{ vcd: 'run.vcd', watch: [RAM, '0x60000000=again'] }, /watched twice/],
  [{ vcd: 'run.vcd', traceEvents: 0 }, /whole number from 1/],
])('refuses %j before the run', ([options, message]) => {
  expect(() => os.createMachine({ virtual: true, ...options })).toThrow(message);
  expect(existsSync('run.vcd')).toBe(false);
});

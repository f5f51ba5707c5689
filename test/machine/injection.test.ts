import * as os from 'oceos-node';
import { injectFaults } from 'oceos-node/inject';
import { describe, expect, test } from 'vitest';
import { application, shellTest } from '../support/command.ts';
import {
  boot,
  handle,
  info,
  mark,
  marked,
  now,
  onBothClocks,
  printed,
  raise,
  RAM,
  until,
} from '../support/kernel.ts';

const LINE = 4;
const stamp = () => mark(now());
const startAt = (task, time) => os.oceos_task_timed_start(task, null, time, 0, os.FOREVER);
const eventsOf = (machine) => machine.summary().injected.events;

/** Runs `steps` as the driver's job, then lets 10 ms pass. */
async function suffer(faults, steps = () => {}, { seed, ...app } = {}) {
  const machine = boot({ tasks: [{ start: stamp }], ...app });
  await machine.injectFaults(faults, { seed });
  machine.start(steps);
  await machine.runFor('10ms');
  return machine;
}

const eachMillisecond = () => [1, 2, 3, 4].forEach((ms) => startAt(0, 1000 * ms));

test("an overrun is the job's own time, and can be preempted", async () => {
  const slow = () => mark('slow', now());
  const urgent = () => (mark('urgent', now()), os.busy(100));
  const machine = await suffer(
    [{ overrun: 'slow', by: '1ms' }],
    () => (startAt(0, 1000), startAt(1, 1500)),
    {
      tasks: [
        { start: slow, deadline: 500 },
        { start: urgent, priority: 5 },
      ],
    },
  );
  expect(marked()).toEqual(['urgent', 1500, 'slow', 2100]);
  expect(info(0, machine)).toMatchObject({ max_execution: 1000, deadline_misses: 1 });
});

test.for([
  [{}, [1007, 2007, 3007, 4007]],
  [{ at: '1.5ms' }, [1000, 2007, 3000, 4000]],
  [{ from: '2ms', until: '4ms' }, [1000, 2007, 3007, 4000]],
  [{ from: '2ms', nth: [1, 3] }, [1000, 2007, 3000, 4007]],
  [{ times: 2 }, [1007, 2007, 3000, 4000]],
])('%j chooses the jobs', async ([timing, times]) => {
  await suffer([{ overrun: 0, by: 7, ...timing }], eachMillisecond);
  expect(marked()).toEqual(times);
});

test('nothing is served during a stall, and all that is due after it', async () => {
  await suffer([{ stall: '1.5ms', at: 1700 }], eachMillisecond);
  expect(marked()).toEqual([1000, 3200, 3200, 4000]);
});

test('a stall that is longer than its period skips the periods that it covers', async () => {
  const machine = await suffer([{ stall: 2500, every: 1000, times: 3 }]);
  expect(eventsOf(machine).map(({ time }) => time)).toEqual([1000, 4000, 7000]);
});

describe.each(['gr716', 'samv71'])('on the %s', (board) => {
  const options = { board };

  /** The line is driven at 1, 2 and 3 ms. The handler clears a level. */
  async function interrupted(fault, level) {
    const times = [1000, 2000, 3000];
    let high = false;
    await suffer(
      [fault],
      () => {
        os.addDevice({
          name: 'source',
          base: 0x70000000,
          size: 4,
          line: LINE,
          read: () => 0,
          write: (_offset, _value, port) => port.hold((high = false)),
          nextEvent: () => times[0] ?? Infinity,
          catchUp(time, port) {
            if (!(time >= times[0])) return;
            times.shift();
            if (level) port.hold((high = true));
            else port.raise();
          },
        });
        const handler = () => (stamp(), high && os.write32(0x70000000, 0));
        os.oceos_interrupt_handle_register({ source: LINE, handler });
        const mask = board === 'gr716' ? 0x80002040 : 0xe000e100;
        os.write32(mask, os.read32(mask) | (1 << LINE));
      },
      { options },
    );
    return marked();
  }

  test.for([
    ['pulse', { delay: LINE, by: 300, nth: 2 }, [1000, 2300, 3000]],
    ['level', { delay: LINE, by: 300 }, [1300, 2300, 3300]],
    ['pulse', { delay: LINE, by: 1500, nth: 1 }, [2500, 3000]],
    ['pulse', { drop: LINE, nth: 2 }, [1000, 3000]],
    ['level', { drop: LINE, nth: 2 }, [1000]],
    ['level', { drop: LINE, until: 2500 }, [2500, 3000]],
  ])('a %s meets %j', async ([kind, fault, times]) => {
    expect(await interrupted(fault, kind === 'level')).toEqual(times);
  });

  test("the kernel's timer can be late, or lost until it is next set", async () => {
    const faults = [
      { delay: 'timer', by: 50, nth: 1 },
      { drop: 'timer', at: 3000 },
    ];
    const machine = await suffer(faults, eachMillisecond, { options });
    expect(marked()).toEqual([1050, 2000]);
    machine.oceos_task_timed_start(0, null, 20_000, 0, os.FOREVER);
    await machine.runFor(0);
    expect(marked()).toEqual([10_000, 10_000]);
  });
});

test('a flip inverts just the bit that it reports', async () => {
  const faults = [{ flip: '0x60000000', words: 4, at: 5 }];
  const machine = await suffer(faults, () => os.write32(RAM + 16, 0xffffffff));
  const { flip, bit, time } = eventsOf(machine)[0];
  const addresses = [0, 4, 8, 12].map((offset) => RAM + offset);
  expect(addresses).toContain(flip);
  expect(addresses.map((address) => machine.read32(address))).toEqual(
    addresses.map((address) => (address === flip ? 2 ** bit : 0)),
  );
  expect(time).toBe(5);
  await machine.injectFaults([{ flip: RAM + 16, bit: 31 }]);
  await machine.runFor(0);
  expect(machine.read32(RAM + 16)).toBe(0x7fffffff);
});

test.for(['fixed', 'dynamic', 'log'])("a flip in the %s area's header is fatal", async (flip) => {
  const machine = await suffer([{ flip, word: 0, at: 1500 }], eachMillisecond);
  expect(machine.summary().ended).toBe('corrupt');
  expect(printed()).toContain(
    `the ${flip} area is damaged at 2000 µs: its version is wrong; task 0 (stamp) ran last`,
  );
});

test('the same seed gives the same run, and another gives another', async () => {
  const faults = [
    { overrun: 0, by: [1, 500], probability: 0.7 },
    { delay: 'timer', by: [1, 200] },
    { stall: [1, 300], until: '4ms', times: 3 },
    { flip: RAM, words: 100, every: '3ms' },
  ];
  const run = async (seed) => {
    const machine = await suffer(faults, eachMillisecond, { seed });
    return [eventsOf(machine), marked()];
  };
  const [first, again, other] = [await run(7), await run(7), await run(8)];
  expect(again).toEqual(first);
  expect(other[0]).not.toEqual(first[0]);
  expect(other[1]).not.toEqual(first[1]);
});

test('a probability is met', async () => {
  const machine = await suffer([{ flip: RAM, every: 5, probability: 0.25 }]);
  const [{ chances, fired }] = machine.summary().injected.entries;
  expect(chances).toBe(2000);
  expect(fired / chances).toBeCloseTo(0.25, 1);
});

test('a fault that never fired is not silent', async () => {
  const machine = await suffer([{ drop: LINE }, { overrun: 0, by: 1, nth: 5 }], eachMillisecond);
  await machine.close();
  expect(printed()).toMatch(/fault 1 never fired: its time.*\n.*fault 2 never fired: nth.* 4\./);
});

onBothClocks((boot) => {
  test('each kind takes at least its time', async () => {
    const machine = boot({ tasks: [{ start: stamp }] });
    await machine.run(() => {
      const start = now();
      injectFaults([
        { overrun: 0, by: '2ms' },
        { delay: LINE, by: '3ms' },
      ]);
      handle(LINE, () => os.oceos_task_start(0));
      raise(LINE);
      until(() => info(0).max_execution > 0);
      expect(marked()[0] - start).toBeGreaterThanOrEqual(5000);

      const before = now();
      injectFaults([{ stall: '5ms' }]);
      until(() => eventsOf(machine).some((one) => one.stall));
      expect(now() - before).toBeGreaterThanOrEqual(5000);
    });
  });
});

test.for([
  [{ overun: 0 }, /exactly one of overrun.*It has "overun"/],
  [null, /It has nothing/],
  [{ overrun: 0 }, /say for how long/],
  [{ overrun: 'nobody', by: 1 }, /no task "nobody". Use one of 0 \("stamp"\)/],
  [{ drop: 32 }, /line from 1 to 31/],
  [{ drop: 'nobody' }, /no handler is declared as "nobody". Use "timer" or/],
  [{ drop: 4, every: 5 }, /cannot have "every", only drop, at/],
  [{ drop: 4, nth: 0 }, /nth must be/],
  [{ drop: 4, probability: 50 }, /from 0 to 1, not 50/],
  [{ drop: 4, at: 5, times: 2 }, /Use from/],
  [{ drop: 4, from: 5, until: 5 }, /later than 5us/],
  [{ stall: '5' }, /with a unit/],
  [{ stall: [5, 1] }, /the least and the most/],
  [{ stall: 5, nth: 2 }, /nth needs every/],
  [{ flip: 'stack' }, /fixed, dynamic, log/],
  [{ flip: 'log', word: 9999 }, /word must be from 0 to/],
  [{ flip: 0x80002040 }, /not memory/],
  [{ flip: RAM, words: 1e6 }, /at most 16384/],
])('%j is refused by name, and nothing is injected', async ([fault, message]) => {
  const machine = await suffer([]);
  const refusal = machine.injectFaults([{ flip: RAM }, fault]);
  await expect(refusal).rejects.toThrow(/^the fault list, fault 2: /);
  await expect(refusal).rejects.toThrow(message);
  await machine.runFor('1ms');
  expect(machine.summary().injected).toEqual({ entries: [], events: [] });
});

shellTest('oceos run reports what it injected, even if the run is killed', async ({ shell }) => {
  const cwd = shell.scratch({
    'app.ts': application("await boot(function work() { process.kill(process.pid, 'SIGKILL'); });"),
    'faults.json': '\ufeff[{ "overrun": "work", "by": "2ms" }, { "drop": 4 }]',
  });
  const args = ['run', 'app.ts', '--virtual', '--inject', 'faults.json', '--seed', '7'];
  const { stderr } = await shell.oceos(args, { cwd });
  expect(stderr).toMatch(/overran task 0 by 2000 µs +1 +0\n/);
  expect(stderr).toMatch(/faults.json, fault 2 +7 +0 +never\n/);
});

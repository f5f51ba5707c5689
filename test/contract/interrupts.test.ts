import * as os from 'oceos-node';
import { expect, test } from 'vitest';
import {
  critically,
  handle,
  inHandler,
  IRQ,
  mark,
  marked,
  marks,
  onBothClocks,
  PORT,
  printed,
  raise,
  RAM,
  unmask,
} from '../support/kernel.js';

onBothClocks((boot) => {
  test('registering does not unmask; a handler gets its arg and source until it is unregistered', () =>
    boot().run(() => {
      const node = { source: 5, handler: mark, arg: 'arg' };
      expect([
        os.oceos_interrupt_handle_register(node),
        os.oceos_interrupt_handle_register(node),
      ]).toEqual([os.SUCCESSFUL, os.RESOURCE_IN_USE]);
      raise(5);
      expect(marked()).toEqual([]);
      unmask(5);
      expect(marked()).toEqual(['arg', 5]);
      expect([
        os.oceos_interrupt_handle_unregister(node),
        os.oceos_interrupt_handle_unregister(node),
      ]).toEqual([os.SUCCESSFUL, os.INVALID_ADDRESS]);
      raise(5);
      expect(marked()).toEqual([]);
    }));

  test.each([1, 31])('line %i can have a handler', (source) => {
    expect(boot().oceos_interrupt_handle_register({ source, handler: mark })).toBe(os.SUCCESSFUL);
  });

  test('an interrupt stays pending until the start, and is served before the first job', async () => {
    const machine = boot();
    handle(5, marks('handler'), machine);
    raise(5, machine);
    machine.busy(100);
    mark('main');
    await machine.run(marks('job'));
    expect(marked()).toEqual(['main', 'handler', 'job']);
  });

  test('no job starts until the last handler has returned', () =>
    boot({ tasks: [{ priority: 1 }] }).run(() => {
      handle(5, marks('second handler'));
      handle(6, () => {
        os.oceos_task_start(0, 'job');
        raise(5);
        mark('first handler');
      });
      raise(6);
      expect(marked()).toEqual(['first handler', 'second handler', 'job']);
    }));

  test('critical sections nest, and hold off handlers and jobs', () =>
    boot({ tasks: [{ priority: 1 }] }).run(() => {
      handle(5, marks('handler'));
      const outer = os.oceos_interrupt_disable();
      const inner = os.oceos_interrupt_disable();
      os.oceos_task_start(0, 'job');
      raise(5);
      expect(os.oceos_interrupt_enable(inner)).toBe(os.SUCCESSFUL);
      expect(marked()).toEqual([]);
      os.oceos_interrupt_enable(outer);
      expect(marked()).toEqual(['handler', 'job']);
    }));

  test('the end of a job or handler restores the level', () =>
    boot({ tasks: [{ start: os.oceos_interrupt_disable }, {}] }).run(() => {
      os.oceos_task_start(0);
      os.oceos_task_start(1, 'after a job');
      inHandler(os.oceos_interrupt_disable);
      os.oceos_task_start(1, 'after a handler');
      expect(marked()).toEqual(['after a job', 'after a handler']);
    }));

  test('handlers that share a line all run, each from the same level, even if one throws', () =>
    boot().run(() => {
      handle(5, () => {
        mark(os.oceos_interrupt_disable());
        throw new Error('meant');
      });
      handle(5, () => mark(os.oceos_interrupt_disable()));
      raise(5);
      expect(marked()).toEqual([0, 0]);
      expect(printed()).toContain('meant');
    }));

  test('a handler that is unregistered by the one before it does not run; the others stay', () =>
    boot().run(() => {
      handle(5, () => mark(os.oceos_interrupt_handle_unregister(second)));
      const second = handle(5, marks('second'));
      handle(5, marks('third'));
      raise(5);
      raise(5);
      expect(marked()).toEqual([os.SUCCESSFUL, 'third', os.INVALID_ADDRESS, 'third']);
    }));

  test('the end of a background callback restores the level', () =>
    boot({ tasks: [{}] }).runInBackground(async () => {
      for (const job of ['first', 'second']) {
        os.oceos_interrupt_disable();
        os.oceos_task_start(0, job);
        expect(marked()).toEqual([]);
        await new Promise(setImmediate);
        expect(marked()).toEqual([job]);
      }
    }));

  test('oceos_CPU_sleep returns once an interrupt has been served', () => {
    // It ticks for ever, so the sleep is woken however late it begins.
    let next = 1000;
    const ticker = {
      name: 'ticker',
      base: PORT,
      size: 4,
      line: 5,
      read: () => 0,
      write: () => undefined,
      nextEvent: () => next,
      catchUp(time, port) {
        if (time < next) return;
        next = time + 1000;
        port.raise();
      },
    };
    return boot({ options: { devices: [ticker] } }).run(() => {
      let ticks = 0;
      handle(5, () => ticks++);
      const callback = setImmediate(marks('the event loop turned'));
      const before = ticks;
      expect(os.oceos_CPU_sleep()).toBe(os.SUCCESSFUL);
      expect(ticks).toBeGreaterThan(before);
      clearImmediate(callback);
      expect(marked()).toEqual([]);
    });
  });

  test('a sleep that nothing could wake ends the run', async () => {
    const machine = boot();
    expect(await machine.start(() => mark(os.oceos_CPU_sleep()))).toBe(os.SUCCESSFUL);
    expect([...marked(), machine.summary().ended]).toEqual(['idle']);
  });

  test('a sleep in a critical section is refused', async () => {
    expect(await boot().run(() => critically(os.oceos_CPU_sleep))).toBe(os.INCORRECT_STATE);
  });

  test('the bus takes words modulo 2^32, and traps an unmapped or unaligned address', () =>
    boot().run(() => {
      expect([os.write32(RAM + 0xfffc, -1), os.read32(RAM + 0xfffc)]).toEqual([
        os.SUCCESSFUL,
        0xffffffff,
      ]);
      expect(os.read32(IRQ.MASK | 0)).toBe(os.read32(IRQ.MASK));
      for (const address of [
        RAM + 0x10000,
        RAM + 2,
        RAM + 0.5,
        RAM + 2 ** 32,
        NaN,
        `${RAM}`,
        BigInt(RAM),
        Symbol(),
        undefined,
      ]) {
        expect(() => os.read32(address)).toThrow(os.BusError);
        expect(() => os.write32(address, 1)).toThrow(os.BusError);
      }
      expect(os.read32(RAM)).toBe(0);
    }));
});

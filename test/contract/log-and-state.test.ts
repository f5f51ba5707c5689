import * as os from 'oceos-node';
import { expect, test } from 'vitest';
import { logged, mark, marked, now, onBothClocks } from '../support/kernel.js';

const add = (count, on = os) => {
  for (let entry = 0; entry < count; entry++) on.oceos_log_add_entry(1, entry);
};
const remove = (count) => {
  for (let entry = 0; entry < count; entry++) os.oceos_log_remove_entry({});
};

onBothClocks((boot) => {
  test('entries come out oldest first, with their time', () =>
    boot().run(() => {
      os.busy(100);
      const before = now();
      expect(os.oceos_log_add_entry(127, 0xffffff)).toBe(os.SUCCESSFUL);
      os.oceos_log_add_entry(0, 0);
      const out = {};
      expect([
        os.oceos_log_get_size(),
        os.oceos_log_remove_entry(out),
        os.oceos_log_get_size(),
      ]).toEqual([2, os.SUCCESSFUL, 1]);
      expect(out).toEqual({
        time32: expect.toSatisfy((time) => time >= before && time <= now()),
        entry_type: 127,
        entry_comment: 0xffffff,
      });
      expect(logged()).toEqual([[0, 0]]);
      expect(os.oceos_log_remove_entry(out)).toBe(os.UNSATISFIED);
      expect(os.oceos_system_state_get()).toBe(0);
    }));

  test("the kernel's types are recorded as LOG_RESERVED_TYPE", () =>
    boot().run(() => {
      os.oceos_log_add_entry(128, 1);
      os.oceos_log_add_entry(255, 1);
      expect(logged()).toEqual([
        [0xab, 128],
        [os.LOG_RESERVED_TYPE, 255],
      ]);
    }));

  test('an indexed read takes nothing and sees read entries; a reset erases them', () =>
    boot().run(() => {
      const out = {};
      add(3);
      remove(2);
      expect([
        os.oceos_log_get_indexed_entry(1, out),
        out.entry_comment,
        os.oceos_log_get_size(),
      ]).toEqual([os.SUCCESSFUL, 1, 1]);
      expect([os.oceos_log_reset(), os.oceos_log_get_size()]).toEqual([os.SUCCESSFUL, 0]);
      os.oceos_log_get_indexed_entry(1, out);
      expect(out.entry_type).toBe(os.LOG_LOG_NOT_VALID_ENTRY);
    }));

  test.each([
    [16, 15],
    [17, 16],
    [0, 63],
    [1024, 1023],
  ])('log_number_of_entries %i keeps the newest %i', (entries, kept) =>
    boot({ config: { log_number_of_entries: entries } }).run(() => {
      add(1100);
      expect(logged().map(([, comment]) => comment)).toEqual([...Array(1100).keys()].slice(-kept));
    }),
  );

  test('log_full_function is called at three quarters, and again only after that many were read', () =>
    boot({
      mutexes: [1],
      config: {
        log_number_of_entries: 16,
        log_full_function: () => mark(os.oceos_log_get_size(), os.oceos_mutex_wait(0)),
      },
    }).run(() => {
      add(40);
      expect(marked()).toEqual([12, os.CALLED_FROM_ISR]);
      remove(11);
      add(8);
      expect(marked()).toEqual([]);
      remove(1);
      add(1);
      expect(marked()).toEqual([12, os.CALLED_FROM_ISR]);
    }));

  test('the three state words are replaced one by one, and are unsigned', () =>
    boot({ config: { system_error_function: mark } }).run(() => {
      const words = () => [
        os.oceos_system_state_get(),
        os.oceos_system_state_accumulated_get(),
        os.oceos_system_state_mask_get(),
      ];
      expect(words()).toEqual([0, 0, 0xffffffff]);
      os.oceos_system_state_set(-(2 ** 31));
      expect(words()).toEqual([2 ** 31, 0, 0xffffffff]);
      os.oceos_system_state_accumulated_set(6);
      os.oceos_system_state_mask_set(3);
      os.oceos_system_state_set(1);
      expect([...words(), ...marked()]).toEqual([1, 6, 3]);
    }));

  test.each([16, 32])(
    'oceos_init with %i entries keeps the log, marked read, and the accumulated state',
    async (entries) => {
      const machine = boot({ mutexes: [1], config: { log_number_of_entries: 16 } });
      await machine.run(() => [add(2), os.oceos_mutex_signal(0)]);
      machine.oceos_init({ number_of_tasks: 1, log_number_of_entries: entries });
      expect([
        machine.oceos_log_get_size(),
        machine.oceos_system_state_get(),
        machine.oceos_system_state_accumulated_get(),
      ]).toEqual([0, 0, os.STATUS_MUTEX_NOT_HELD]);
      machine.oceos_log_add_entry(9, 9);
      const types = [0, 1, 2, 3].map((index) => {
        const out = {};
        machine.oceos_log_get_indexed_entry(index, out);
        return out.entry_type;
      });
      expect(types).toEqual([1, 1, os.LOG_MUTEX_NOT_HELD, 9]);
    },
  );

  test.each([
    [16, [16, 17, 18, 19, 99, 5, 6]],
    [32, [4, 5, 6, 7, 8, 9, 10]],
  ])('a log that has wrapped keeps its order in %i entries', async (entries, comments) => {
    const machine = boot({ config: { log_number_of_entries: 16 } });
    await machine.run(() => add(20));
    machine.oceos_init({ number_of_tasks: 1, log_number_of_entries: entries });
    machine.oceos_log_add_entry(1, 99);
    const commentAt = (_, index) => {
      const out = {};
      machine.oceos_log_get_indexed_entry(index, out);
      return out.entry_comment;
    };
    expect(comments.map(commentAt)).toEqual(comments);
    expect(logged(machine)).toEqual([[1, 99]]);
  });
});

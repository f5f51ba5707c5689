import * as os from 'oceos-node';
import { expect, test } from 'vitest';
import { critically, logged, mark, marked, onBothClocks } from '../support/kernel.js';

const drain = () =>
  Array.from({ length: os.oceos_dataq_get_size(0) + 1 }, () => os.oceos_dataq_read_continue(0));

onBothClocks((boot) => {
  test('any value but null and undefined comes out as it went in, oldest first', () =>
    boot({ queues: [{ size: 3 }] }).run(() => {
      for (const items of [
        [0, ''],
        [false, NaN, {}],
        [mark, 1n],
      ]) {
        for (const item of items) expect(os.oceos_dataq_write(0, item)).toBe(os.SUCCESSFUL);
        expect(os.oceos_dataq_read_restart(0)).toBe(items[0]);
        expect(drain()).toEqual([...items.slice(1), null]);
      }
    }));

  test.each([
    [false, os.TOO_MANY, [1, 2, null], 1],
    [true, os.SUCCESSFUL, [2, 3, null], 0],
  ])('a write to a full queue with roll_over %s', (rollOver, status, items, faults) =>
    boot({ queues: [{ size: 2, rollOver }] }).run(() => {
      os.oceos_dataq_write(0, 1);
      os.oceos_dataq_write(0, 2);
      expect(os.oceos_dataq_write(0, 3)).toBe(status);
      expect(drain()).toEqual(items);
      expect(logged()).toHaveLength(faults);
    }),
  );

  test('items keep their order as the ring goes round', () =>
    boot({ queues: [{ size: 3 }] }).run(() => {
      os.oceos_dataq_write(0, 0);
      for (let item = 1; item < 10; item++) {
        os.oceos_dataq_write(0, item);
        expect(os.oceos_dataq_read_continue(0)).toBe(item - 1);
      }
    }));

  test('an item stays queued until it is read, even if it woke a job', () =>
    boot({ queues: [{}], tasks: [{ start: () => mark(os.oceos_dataq_read_restart(0)) }] }).run(
      () => {
        os.oceos_task_start(0);
        critically(() => {
          os.oceos_dataq_write(0, 'item');
          expect(drain()).toEqual(['item', null]);
        });
        expect([...marked(), os.oceos_dataq_penq_get_size(0)]).toEqual([1]);
      },
    ));

  test('clearing drops the items and leaves the pending jobs', () =>
    boot({ queues: [{}], tasks: [{ start: () => mark(os.oceos_dataq_read_restart(0)) }] }).run(
      () => {
        os.oceos_dataq_write(0, 'dropped');
        expect(os.oceos_dataq_clear(0)).toBe(os.SUCCESSFUL);
        os.oceos_task_start(0);
        os.oceos_dataq_clear(0);
        expect(os.oceos_dataq_penq_get_size(0)).toBe(1);
        os.oceos_dataq_write(0, 'kept');
        expect(marked()).toEqual(['kept']);
      },
    ));
});

// Lines that would hang or trap a chip are masked here, and named.
import * as os from 'oceos-node';
import { expect, test } from 'vitest';
import { boot, handle, IRQ, logged, printed, raise, unmask } from '../support/kernel.js';

const isMasked = (line) => (os.read32(IRQ.MASK) & (1 << line)) === 0;

/** Serves line 5 `count` times in a row, unless it is masked first. Gives how often it was. */
function burst(count, work = () => undefined) {
  let served = 0;
  const node = handle(5, () => {
    work();
    if (++served < count) raise(5);
  });
  raise(5);
  os.oceos_interrupt_handle_unregister(node);
  return served;
}

test('a line without a handler is masked', () =>
  boot().run(() => {
    unmask(5);
    raise(5);
    expect([isMasked(5), logged()]).toEqual([true, [[os.LOG_SYSTEM_ERROR, 5]]]);
    expect(printed()).toMatch(/interrupt 5 has no handler. Register one.*has been masked/);
  }));

test.each([
  ['quick', 10_000, undefined],
  ['slow', 201, () => os.busy(5000)],
  ['very slow', 100, () => os.busy(500_000)],
])('%s handlers are a storm after %i in a row', (_, most, work) =>
  boot().run(() => {
    os.busy(7_000_000);
    expect([burst(Infinity, work), isMasked(5)]).toEqual([most, true]);
    expect(logged()).toEqual([[os.LOG_SYSTEM_ERROR, 5]]);
    expect(printed()).toContain(`is a storm: it interrupted ${most} times without a pause. Its`);
  }),
);

test('a pause begins the count again', () =>
  boot().run(() => {
    const slowly = () => burst(99, () => os.busy(500_000));
    expect([slowly(), slowly(), logged()]).toEqual([99, 99, []]);
  }));

test('a burst that moves data is no storm, however long', () => {
  let port;
  const device = { name: 'stream', attach: (given) => (port = given) };
  return boot({ options: { devices: [device] } }).run(() => {
    const served = burst(300, () => [os.busy(500_000), port.progress()]);
    expect([served, logged()]).toEqual([300, []]);
  });
});

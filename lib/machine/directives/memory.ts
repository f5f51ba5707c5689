// Loads and stores on the bus. It exists before the kernel and after it, so these work at any time.
import { SUCCESSFUL, type Status } from '../../kernel/status.js';
import { enterTarget } from '../current.js';

/** The unsigned word at `address`. Throws a BusError if that is unmapped or unaligned. */
export function read32(address: number): number {
  const target = enterTarget('read32');
  const value = target.board.bus.read(address);
  target.afterBusAccess();
  return value;
}

/** Stores a word. Throws a BusError if `address` is unmapped or unaligned. */
export function write32(address: number, value: number): Status {
  const target = enterTarget('write32');
  if (!target.check.word('value', value)) return target.check.status;
  target.board.bus.write(address, value);
  target.afterBusAccess();
  return SUCCESSFUL;
}

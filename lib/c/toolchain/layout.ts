// Where things lie in a compiled program's memory: a page for null, the probe word, the stack,
// the data, the heap, and then the bus.

/** A safepoint polls if this word is not 0. The rest of its page is slack for libc's frames. */
export const PROBE_ADDRESS = 0x1_0000;
export const STACK_LOW = 0x2_0000;
export const STACK_HIGH = STACK_LOW + 0x10_0000;
/** Volatile accesses from here up go to the bus. */
export const BUS_START = 0x1000_0000;

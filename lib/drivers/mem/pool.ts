// Blocks of one size on a free list. No step has a safepoint, so each is atomic.
import { roundUp, type Block, type MemBlock, type Segment } from './segment.js';

export type PoolKind = 'general' | 'persistent' | 'hardware';

export class Pool {
  created = 0;
  used = 0;
  peak = 0;
  failures = 0;
  badFrees = 0;

  private readonly padding: number;
  private firstFree: Block | null = null;

  constructor(
    readonly name: string,
    readonly kind: PoolKind,
    readonly segment: Segment,
    readonly blockSize: number,
    readonly align: number,
    readonly max: number,
    private readonly initialise: ((block: MemBlock) => void) | null,
  ) {
    this.padding = kind === 'hardware' ? segment.padding : 1;
  }

  /** How many more blocks its segment could give. */
  get room(): number {
    const boundary = Math.max(this.align, this.padding);
    const padded = roundUp(this.blockSize, this.padding);
    const spare = this.segment.remaining(boundary) - padded;
    return spare < 0 ? 0 : 1 + Math.floor(spare / roundUp(padded, boundary));
  }

  get available(): number {
    return this.created - this.used + Math.min(this.max - this.created, this.room);
  }

  /** Makes blocks ahead of need. The lowest address is lent first. Stops if the segment is full. */
  stock(count: number): void {
    let last: Block | null = null;
    for (let index = 0; index < count; index++) {
      const block = this.grow();
      if (block === null) return;
      if (last === null) this.firstFree = block;
      else last.nextFree = block;
      last = block;
    }
  }

  get(): Block | null {
    let block = this.firstFree;
    if (block !== null) this.firstFree = block.nextFree;
    else if ((block = this.grow()) === null) {
      this.failures++;
      return null;
    }
    block.lender = this;
    if (++this.used > this.peak) this.peak = this.used;
    return block;
  }

  /** The block must be out on loan from this pool. */
  free(block: Block): void {
    block.lender = null;
    block.nextFree = this.firstFree;
    this.firstFree = block;
    this.used--;
  }

  private grow(): Block | null {
    if (this.created === this.max) return null;
    const block = this.segment.carve(this.blockSize, this.align, this.padding, this);
    if (block === null) return null;
    // Counted first, since the application's function can be preempted by another get.
    this.created++;
    try {
      this.initialise?.(block);
    } catch (error) {
      this.created--;
      throw error;
    }
    return block;
  }
}

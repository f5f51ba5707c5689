// A stretch of memory that is handed out from its start and never taken back.
import type { Memory } from '../../board/memory.js';
import { PerBoot } from '../per-boot.js';
import type { Pool } from './pool.js';

export interface Memories {
  /** Null until its first use, and then among `segments` too. */
  heap: Segment | null;
  readonly segments: Segment[];
}

export const memories = new PerBoot<Memories>('Mem_SegCreate');

export const roundUp = (value: number, unit: number): number => Math.ceil(value / unit) * unit;

/** What an application sees of a block. */
export interface MemBlock {
  /** On the bus; in plain memory, the offset in its segment. */
  readonly address: number;
  readonly size: number;
  readonly bytes: Uint8Array;
}

export class Block implements MemBlock {
  /** The pool that has lent it, for as long as it is out. */
  lender: Pool | null = null;
  nextFree: Block | null = null;

  private view: Uint8Array;
  private viewed: Int32Array;

  constructor(
    private readonly memory: Memory,
    readonly address: number,
    readonly size: number,
    readonly pool: Pool | null,
  ) {
    this.viewed = memory.storage;
    this.view = this.createView();
  }

  /** Loading a C program moves the board's RAM, and the view follows it. */
  get bytes(): Uint8Array {
    if (this.viewed !== this.memory.storage) {
      this.viewed = this.memory.storage;
      this.view = this.createView();
    }
    return this.view;
  }

  private createView(): Uint8Array {
    const { buffer, byteOffset } = this.viewed;
    return new Uint8Array(buffer, byteOffset + this.address - this.memory.base, this.size);
  }
}

export class Segment {
  /** Includes what alignment and padding have cost. */
  used = 0;
  failures = 0;
  readonly pools: Pool[] = [];
  /** Bytes by name, so that repeated allocations do not lengthen the report. */
  readonly allocations = new Map<string, number>();

  constructor(
    readonly name: string,
    readonly memory: Memory,
    readonly onBus: boolean,
    readonly base: number,
    readonly size: number,
    readonly padding: number,
  ) {}

  /** The bytes from the next address with that alignment to the end. */
  remaining(align: number): number {
    return Math.max(0, this.base + this.size - roundUp(this.base + this.used, align));
  }

  /** A padded block also starts on a padding boundary, so it shares a cache line with nothing. */
  carve(size: number, align: number, padding: number, pool: Pool | null): Block | null {
    const boundary = Math.max(align, padding);
    const padded = roundUp(size, padding);
    if (padded > this.remaining(boundary)) {
      this.failures++;
      return null;
    }
    const address = roundUp(this.base + this.used, boundary);
    this.used = address + padded - this.base;
    return new Block(this.memory, address, size, pool);
  }
}

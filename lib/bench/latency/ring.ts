// The memory through which a measuring process hands over its raw samples, without a system call.
import { closeSync, fstatSync } from 'node:fs';
import { MappedFiles } from '../../host/mapped-files.js';
import { Mapping } from '../../host/mapping.js';
import { createNamelessFile } from '../../host/nameless-file.js';

export const enum Cell {
  /** Counts of samples, which wrap. */
  Written,
  Read,
  /** Set once the process is ready to measure. */
  Pid,
  /** Set by the reader, once every process is ready. */
  Go,
  Priority,
  MemoryLocked,
  /** Millionths of a core, plus one; set at the end. */
  Cpu,
  Count = 16,
}

/** Bits for what befell the measuring thread since the sample before. */
export const enum Cause {
  Collection = 1,
  Switch = 2,
}

export const CAPACITY = 2 ** 17;
const HEADER_BYTES = 4 * Cell.Count;
const BYTES = HEADER_BYTES + 9 * CAPACITY;

export class Ring {
  readonly cells: Int32Array;
  /** Microseconds. */
  readonly lateness: Float64Array;
  readonly causes: Uint8Array;

  private readonly mapping: Mapping;

  constructor(path: string) {
    this.mapping = new Mapping(path, BYTES);
    const { buffer } = this.mapping;
    this.cells = new Int32Array(buffer, 0, Cell.Count);
    this.lateness = new Float64Array(buffer, HEADER_BYTES, CAPACITY);
    this.causes = new Uint8Array(buffer, HEADER_BYTES + 8 * CAPACITY, CAPACITY);
  }

  close(): void {
    this.mapping.close();
  }
}

/** The command's end, which owns the file. */
export class RingReader {
  private readonly fd = createNamelessFile(HEADER_BYTES);
  /** By which the measuring process opens it. */
  readonly path = `/proc/${process.pid}/fd/${this.fd}`;

  /** With this, a page that has gone reads as zeros instead of raising SIGBUS. */
  private readonly guard = new MappedFiles();
  private readonly ring = this.guard.adopt(() => new Ring(this.path));
  readonly cells = this.ring.cells;

  get cutShort(): boolean {
    return this.guard.anyLost || fstatSync(this.fd).size < BYTES;
  }

  drain(take: (lateness: number, causes: number) => void): void {
    const written = Atomics.load(this.cells, Cell.Written);
    for (let read = this.cells[Cell.Read]; read !== written; read = (read + 1) | 0) {
      const slot = read & (CAPACITY - 1);
      take(this.ring.lateness[slot], this.ring.causes[slot]);
    }
    Atomics.store(this.cells, Cell.Read, written);
  }

  close(): void {
    this.ring.close();
    closeSync(this.fd);
  }
}

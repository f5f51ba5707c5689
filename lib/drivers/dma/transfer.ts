// One transfer on one channel: where it is in its chain, and when it may move an item.
import type { Step } from './descriptors.js';
import type { Request } from './requests.js';

/** Items move on the processor's own thread, so it gets a rest after this many in a row. */
const BURST = 64;
const REST = 50;
/** Microseconds without an item that end a burst. */
const GAP = 5;
/** With this many callbacks to come or running, a ping-pong has no free buffer, and waits. */
const MOST_UNSERVED = 2;

export class Transfer {
  active = true;
  paused = false;
  done = false;
  /** Completions whose callback has not begun. */
  pending = 0;
  /** Callbacks that have begun, and those that have also returned. */
  calls = 0;
  returns = 0;
  /** When its rest is over. */
  resumesAt = Infinity;

  private step: Step;
  private moved = 0;
  private pulses = 0;
  private burst = 0;
  private movedAt = -Infinity;

  /** Without `completed`, it never interrupts. */
  constructor(
    private readonly steps: readonly Step[],
    readonly request: Request,
    readonly completed: (() => unknown) | null,
  ) {
    this.step = steps[0];
  }

  get remaining(): number {
    return this.step.length - this.moved;
  }

  addPulses(count: number): void {
    if (!this.paused) this.pulses += count;
  }

  /** Returns how many items it moved. */
  advance(now: number): number {
    if (this.resumesAt !== Infinity && now < this.resumesAt) return 0;
    if (now - this.movedAt >= GAP) this.burst = 0;
    this.resumesAt = Infinity;
    const before = this.burst;
    for (; this.ready; this.burst++) {
      if (this.burst === BURST) {
        this.resumesAt = now + REST;
        break;
      }
      this.movedAt = now;
      this.moveItem();
    }
    return this.burst - before;
  }

  /** Callbacks that are still to come are dropped. */
  stop(): void {
    this.pending = 0;
    this.end();
  }

  private get ready(): boolean {
    if (!this.active || this.paused) return false;
    if (this.pending + this.calls - this.returns >= MOST_UNSERVED) return false;
    return this.request.level?.() ?? this.pulses > 0;
  }

  private moveItem(): void {
    const { step, moved } = this;
    step.target.store(moved * step.targetStride, step.source.load(moved * step.sourceStride));
    if (this.pulses > 0) this.pulses--;
    if (++this.moved < step.length) return;
    if (step.interrupts && this.completed !== null) this.pending++;
    if (step.next === null) {
      this.done = true;
      this.end();
    } else {
      this.step = this.steps[step.next];
      this.moved = 0;
    }
  }

  private end(): void {
    if (!this.active) return;
    this.active = this.paused = false;
    this.resumesAt = Infinity;
    this.request.disconnect?.();
  }
}

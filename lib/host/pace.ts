// Holds the virtual clock to a multiple of wall time, so that a person can watch or talk to it.
import { performance } from 'node:perf_hooks';

/** Milliseconds. Waits are cut to this, so that signals and input are noticed. */
const LONGEST_WAIT = 10;

export class Pace {
  private wallAtZero = 0;

  constructor(private readonly speed: number) {}

  /** System time is `time` at this moment. */
  align(time: number): void {
    this.wallAtZero = performance.now() - time / 1000 / this.speed;
  }

  /** The system time that may have been reached by now. */
  get allowed(): number {
    return Math.floor((performance.now() - this.wallAtZero) * 1000 * this.speed);
  }

  /** Milliseconds to wait before looking again, on the way to `time`. */
  waitFor(time: number): number {
    return Math.min((time - this.allowed) / 1000 / this.speed, LONGEST_WAIT);
  }
}

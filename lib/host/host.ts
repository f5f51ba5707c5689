// What stands in for the chip's oscillator, timers and pins: system time, any number of alarms on
// it, and watched descriptors. A subclass says how time passes, and how an idle kernel waits.
import { setImmediate } from 'node:timers';
import { pending } from '../cpu/pending.js';
import type { Alarm, Clock } from '../kernel/ports.js';
import { Descriptors } from './descriptors.js';
import { watchForEmptyLoop } from './empty-loop.js';

export interface HostListener {
  /** Runs `turn`, a callback of the event loop, on behalf of the machine. */
  enter(turn: () => void): void;
  /** Alarms have fired while the kernel was idle. */
  wake(): void;
  /** Nothing could ever wake the kernel. */
  exhausted(): void;
  /** The time given to `setLimit` has come, and all that was due by then has been served. */
  reachedLimit(idle: boolean): void;
}

/** Why the kernel could not run. A later one says more than an earlier one. */
export const enum StallCause {
  LateWakeUp,
  /** The clock jumped while the kernel was spinning on it. */
  Pause,
  Collection,
  Injected,
}

export class HostAlarm implements Alarm {
  /** Infinity while it is not set. */
  time = Infinity;
  /** It has joined the host's list, which it does when first set. */
  listed = false;

  /**
   * `wakes`: while it is set, the run is not over, since it may give the kernel work.
   * `serial`: alarms that are due together fire in this order.
   */
  constructor(
    private readonly host: Host,
    readonly fire: () => void,
    public wakes: boolean,
    readonly serial: number,
  ) {}

  set(time: number, wakes = this.wakes): void {
    if (time === this.time && wakes === this.wakes) return;
    this.time = time;
    this.wakes = wakes;
    if (!this.listed && time !== Infinity) this.host.listAlarm(this);
    this.host.reviewAlarms();
  }

  dispose(): void {
    this.host.removeAlarm(this);
  }
}

export abstract class Host implements Clock {
  time = 0;
  /** How often the event loop has called the host for an alarm. */
  turns = 0;
  /** Told of a stall that has lasted until `time`. */
  onStall: ((cause: StallCause, duration: number) => void) | null = null;
  readonly descriptors = new Descriptors(
    () => {
      this.listener.enter(this.collectAndWake);
    },
    () => {
      this.replan();
    },
  );

  /** Time stands still: before the first `zero`, and between the stretches of a test. */
  protected paused = true;
  /** The kernel is running, so the host drives it whenever it is idle. */
  protected driving = false;
  /** The time of the next alarm. */
  protected earliest = Infinity;
  /** The end of the run's duration. */
  protected finalTime = Infinity;
  /** As given to `setLimit`. */
  protected idleLimit = Infinity;
  protected busyLimit = Infinity;

  /** Those that have ever been set, in the order created. Most devices never set theirs. */
  private alarms: HostAlarm[] = [];
  private alarmsCreated = 0;
  private hasWakingAlarm = false;
  private wakeBooked = false;
  private stopWatchingLoop: (() => void) | null = null;

  constructor(protected readonly listener: HostListener) {}

  /** How many of the resources that Node lists as active are the host's own. */
  abstract get loopResources(): number;
  abstract readonly approach: number;
  abstract read(): void;
  abstract spend(duration: number): void;
  abstract sleep(): boolean;
  abstract settle(): boolean;
  /** Lets system time reach `time` while the thread does nothing. */
  protected abstract freezeUntil(time: number): void;
  /** At a safepoint: fires the alarms that are due. */
  protected abstract pollClock(): void;
  /** The alarms, or whether time runs, have changed. */
  protected abstract plan(): void;

  /** A safepoint has found the pending word set. */
  poll(): void {
    if (this.paused) return;
    this.descriptors.poll();
    this.pollClock();
  }

  /** A line was raised from outside the kernel, which may be idle and has to be told. */
  interruptSoon(): void {
    pending[0] = 1;
    if (this.wakeBooked || !this.driving) return;
    this.wakeBooked = true;
    setImmediate(() => {
      this.wakeBooked = false;
      if (!this.paused) this.listener.enter(this.collectAndWake);
    });
  }

  reach(time: number): void {
    while (this.time < time) this.read();
  }

  /** Time passes with nothing served, and then all that it has made due fires at once. */
  stall(duration: number): void {
    const from = this.time;
    this.freezeUntil(Math.min(this.time + duration, this.finalTime));
    this.onStall?.(StallCause.Injected, this.time - from);
    this.fireDue();
  }

  createAlarm(fire: () => void, wakes = true): HostAlarm {
    return new HostAlarm(this, fire, wakes, this.alarmsCreated++);
  }

  listAlarm(alarm: HostAlarm): void {
    alarm.listed = true;
    this.alarms = [...this.alarms, alarm].sort((a, b) => a.serial - b.serial);
  }

  removeAlarm(alarm: HostAlarm): void {
    // Still marked as listed, so that setting it has no effect.
    alarm.listed = true;
    this.alarms = this.alarms.filter((other) => other !== alarm);
    this.reviewAlarms();
  }

  /** Restarts system time, and cancels every alarm. */
  zero(): void {
    this.pause();
    this.time = 0;
    this.finalTime = this.idleLimit = this.busyLimit = Infinity;
    for (const alarm of this.alarms) alarm.set(Infinity);
    this.resume();
  }

  pause(): void {
    this.read();
    this.paused = true;
    this.replan();
  }

  resume(): void {
    this.paused = false;
    this.replan();
  }

  /** Starts driving the idle kernel, for a run that ends at `finalTime` at the latest. */
  start(finalTime: number): void {
    this.driving = true;
    this.finalTime = finalTime;
    this.stopWatchingLoop = watchForEmptyLoop(() => {
      if (!this.paused) this.listener.exhausted();
    });
    this.replan();
  }

  stop(): void {
    this.driving = false;
    this.stopWatchingLoop?.();
    this.setLimit(Infinity, Infinity);
  }

  /** Time may pass up to `idle` while the kernel is idle, and up to `busy` while code runs. */
  setLimit(idle: number, busy: number): void {
    this.idleLimit = idle;
    this.busyLimit = busy;
    this.replan();
  }

  close(): void {
    this.stop();
    this.pause();
    this.descriptors.close();
  }

  /** An alarm has changed. */
  reviewAlarms(): void {
    const { alarms } = this;
    this.earliest = Infinity;
    this.hasWakingAlarm = false;
    for (let index = 0; index < alarms.length; index++) {
      const { time, wakes } = alarms[index];
      if (time < this.earliest) this.earliest = time;
      if (wakes && time !== Infinity) this.hasWakingAlarm = true;
    }
    this.plan();
  }

  /** Something other than the end of its duration lies ahead of the run. */
  protected get expectsWork(): boolean {
    return this.hasWakingAlarm || this.idleLimit !== Infinity;
  }

  /** Returns whether any alarm that `wakes` was among them. */
  protected fireDue(): boolean {
    const { alarms } = this;
    let woke = false;
    for (let index = 0; index < alarms.length; index++) {
      const alarm = alarms[index];
      if (alarm.time > this.time) continue;
      woke ||= alarm.wakes;
      alarm.time = Infinity;
      alarm.fire();
    }
    this.reviewAlarms();
    return woke;
  }

  private replan(): void {
    this.descriptors.listen(this.driving && !this.paused && this.descriptors.any);
    this.plan();
  }

  private readonly collectAndWake = (): void => {
    this.descriptors.collect();
    this.listener.wake();
  };
}

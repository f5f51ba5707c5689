// A task, and the job slots that it owns. All of them exist before the kernel starts.
import { Context, Frame } from '../cpu/frame.js';
import { Action } from './action-queue.js';
import type { Cycle } from './cycle.js';
import type { TaskStatistics } from './task-statistics.js';
import type { Waitable } from './waitable.js';

export type TaskFunction<Ptr = unknown> = (ptr: Ptr) => unknown;

export interface Task {
  readonly id: number;
  /** Its function's, unless it was declared with another. */
  name: string;
  readonly priority: number;
  readonly threshold: number;
  readonly usesFp: boolean;
  /** Fault injection wraps it. */
  start: TaskFunction;
  readonly end: TaskFunction | null;
  /** It can follow a period that changes. */
  deadline: number;
  readonly minInterval: number;
  readonly statistics: TaskStatistics;
  readonly jobs: Job[];
  readonly freeJobs: JobList;
  enabled: boolean;
  /** NaN before the first. */
  lastRelease: number;
  /** Null unless it is periodic. */
  cycle: Cycle | null;
}

/** How a message names a task. One without a name is called by its id, which need not be said twice. */
export function titleOf({ id, name }: Pick<Task, 'id' | 'name'>): string {
  return name === `task ${id}` ? name : `task ${id} (${name})`;
}

export const enum JobState {
  Free,
  Timed,
  Ready,
  Started,
  Pending,
}

export class Job extends Frame {
  state = JobState.Free;
  /** Different for each use of this slot, so that a stale id names no newer job. */
  id = 0;
  ptr: unknown = null;
  release = 0;
  attempts = 0;
  preemptions = 0;
  /** Its `end` function is running, so it cannot pend. */
  ending = false;
  /** What it pends on, or was last woken from, and when that wait times out. */
  awaited: Waitable | null = null;
  expiry = Infinity;
  /** Its timed start or its timeout: it never has both. */
  readonly action: Action = new Action(this);

  previous: Job | null = null;
  next: Job | null = null;

  /** `index` is the slot's place among all tasks' slots. */
  constructor(
    readonly task: Task,
    readonly index: number,
  ) {
    super(Context.Job);
    this.id = index;
  }
}

export function isJob(frame: Frame): frame is Job {
  return frame.context === Context.Job;
}

/** It stands for its task's next period, so it cannot be cancelled. */
export function isPeriodicBooking(job: Job): boolean {
  return job.task.cycle?.booked === job;
}

/** First in, first out, linked through the jobs themselves. A job is on one list at most. */
export class JobList {
  first: Job | null = null;
  size = 0;

  private last: Job | null = null;

  push(job: Job): void {
    job.previous = this.last;
    job.next = null;
    if (this.last === null) this.first = job;
    else this.last.next = job;
    this.last = job;
    this.size++;
  }

  remove({ previous, next }: Job): void {
    if (previous === null) this.first = next;
    else previous.next = next;
    if (next === null) this.last = previous;
    else next.previous = previous;
    this.size--;
  }
}

// What the analysis needs to know of an application or a task table. Times are microseconds.

export interface TaskModel {
  readonly name: string;
  /** 1 is the most urgent. */
  readonly priority: number;
  readonly threshold: number;
  /** Its period, or the least time between two of its releases. */
  readonly period: number;
  /** Its longest execution time, without preemptions. */
  readonly wcet: number;
  readonly deadline: number;
  /** How much later than its period says a release can come. */
  readonly jitter: number;
  /** Blocking that is known beforehand. The analysis takes the greater of this and what it derives. */
  readonly blocking: number;
  /** For each mutex that it uses, the longest that it holds it. */
  readonly locks: readonly { readonly mutex: string; readonly hold: number }[];
}

/** An interrupt handler, which preempts every task. */
export interface HandlerModel {
  readonly name: string;
  readonly period: number;
  readonly wcet: number;
}

export interface TaskSet {
  readonly tasks: readonly TaskModel[];
  readonly handlers: readonly HandlerModel[];
  /** It has semaphores or queues, and the analysis leaves out a job that pends on one. */
  readonly canPend?: true;
}

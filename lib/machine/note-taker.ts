// Keeps a machine's notes up to date, in its state folder too if it has one.
import type { Policy } from '../host/thread-policy.js';
import { isPeriodicBooking, JobState, type Job } from '../kernel/job.js';
import type { Kernel } from '../kernel/kernel.js';
import { toNanosecond } from './lateness.js';
import { blankNotes, usageNow, usedBy, type RunNotes } from './notes.js';
import type { ResolvedOptions } from './options.js';
import type { Recorder } from './state/recorder.js';

export class NoteTaker {
  readonly notes: RunNotes;

  constructor(
    private readonly options: ResolvedOptions,
    private readonly recorder: Recorder | null,
  ) {
    this.notes = blankNotes(options.clock, options.board);
  }

  /** The next application may not be a declared one. */
  rebooting(): void {
    delete this.notes.names;
    delete this.notes.declaration;
  }

  starting({ tasks }: Kernel): void {
    const { notes } = this;
    notes.tasks = tasks.table.all.map(({ id, name, priority, threshold, deadline, cycle }) => ({
      id,
      name,
      priority,
      threshold,
      deadline,
      ...(cycle && { period: cycle.period }),
    }));
    notes.executions = [];
    delete notes.overdue;
    notes.ended = null;
  }

  gotCpu(policy: Policy | null): void {
    this.notes.policy = policy;
    this.notes.runningSince = usageNow();
  }

  gaveUpCpu(): void {
    this.notes.used = usedBy(this.notes, usageNow());
    this.notes.runningSince = null;
  }

  /** The kernel keeps all this anyway, so copying it now costs a job nothing. */
  progressed({ tasks }: Kernel, time: number): void {
    const { notes } = this;
    notes.time = time;
    notes.executions = tasks.table.all.map(({ statistics: { longestExecution } }) =>
      longestExecution === null ? null : toNanosecond(longestExecution),
    );
    // The real clock may be past the duration by the time that the end is noticed.
    const end = Math.min(time, this.options.duration);
    notes.overdue = tasks.table.all.map(
      ({ jobs }) => jobs.filter((job) => isOverdue(job, end)).length,
    );
  }

  save(kernel: Kernel | null): void {
    const { recorder, notes } = this;
    // Until a boot has started, the notes are those of the one before.
    if (recorder === null || kernel === null || !(kernel.running || kernel.ended)) return;
    recorder.save({ ...notes, time: notes.ended === null ? kernel.now() : notes.time });
  }
}

/** Whether the kernel would count a miss if the job ended at `time`. */
function isOverdue(job: Job, time: number): boolean {
  const { task, state } = job;
  // A deadline belongs to an attempt, and a pending job is between two.
  if (state === JobState.Free || state === JobState.Pending) return false;
  const toBeSkipped = isPeriodicBooking(job) && !(task.enabled && task.freeJobs.size > 0);
  return !toBeSkipped && task.deadline !== 0 && Math.floor(time - job.release) > task.deadline;
}

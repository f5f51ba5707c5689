// Keeps a machine's notes up to date, in its state folder too if it has one.
import type { Policy } from '../host/thread-policy.js';
import type { Kernel } from '../kernel/kernel.js';
import { toNanosecond } from './lateness.js';
import { blankNotes, usageNow, usedBy, type RunNotes } from './notes.js';
import type { ResolvedOptions } from './options.js';
import type { Recorder } from './state/recorder.js';

const MAX_REFUSALS = 20;

export class NoteTaker {
  readonly notes: RunNotes;

  constructor(
    options: ResolvedOptions,
    private readonly recorder: Recorder | null,
  ) {
    this.notes = blankNotes(options.clock, options.board);
  }

  refused(explanation: string): void {
    const { refusals } = this.notes;
    if (refusals.length < MAX_REFUSALS) refusals.push(explanation);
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
  }

  save(kernel: Kernel | null): void {
    const { recorder, notes } = this;
    // Until a boot has started, the notes are those of the one before.
    if (recorder === null || kernel === null || !(kernel.running || kernel.ended)) return;
    recorder.save({ ...notes, time: notes.ended === null ? kernel.now() : notes.time });
  }
}

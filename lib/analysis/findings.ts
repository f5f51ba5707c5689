// All that `oceos analyze` was asked for. Its `--json` writes exactly this.
import { analyze, type Analysis, type TaskAnalysis } from './analyze.js';
import { assign, type Assignment } from './assign.js';
import { scaled, withMeasurements, type Measurements, type Observation } from './measured.js';
import type { TaskSet } from './task-set.js';

export interface TaskFindings extends TaskAnalysis {
  /** With measurements. Null if the run did not time this task. */
  readonly observed?: Observation | null;
  /** With a proposal: what it replaces. */
  readonly was?: Pick<TaskAnalysis, 'priority' | 'threshold'>;
}

export interface Findings extends Analysis {
  readonly tasks: readonly TaskFindings[];
  /** Where the execution times come from. */
  readonly times: 'given' | 'this host' | 'virtual clock';
  readonly scale: number;
  readonly assignment?: Assignment['outcome'];
  readonly canPend?: TaskSet['canPend'];
  readonly overdue?: Measurements['overdue'];
}

export interface Questions {
  readonly measured: Measurements | null;
  readonly scale: number;
  readonly assign: boolean;
}

export function examine(given: TaskSet, questions: Questions): Findings {
  const { measured, scale } = questions;
  const timed = measured ? withMeasurements(given, measured, scale) : scaled(given, scale);
  const assignment = questions.assign ? assign(timed) : null;
  const analysis = analyze(assignment?.set ?? timed);
  const tasks = analysis.tasks.map((task, index) => {
    const { priority, threshold } = given.tasks[index];
    return {
      ...task,
      ...(measured && { observed: measured.tasks.get(task.name) ?? null }),
      ...(assignment?.outcome === 'found' && { was: { priority, threshold } }),
    };
  });
  const source = measured?.clock === 'real' ? 'this host' : 'virtual clock';
  return {
    ...analysis,
    // A job that never ended may need any time at all.
    schedulable: analysis.schedulable && (measured?.overdue.length ?? 0) === 0,
    tasks,
    times: measured ? source : 'given',
    scale,
    ...(assignment && { assignment: assignment.outcome }),
    ...(given.canPend && { canPend: true }),
    ...(measured && { overdue: measured.overdue }),
  };
}

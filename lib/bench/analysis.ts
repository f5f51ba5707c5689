// `oceos analyze` of the largest table, from start to end, beside a Node that does nothing.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compare, type Comparison } from './comparison.js';
import { withScratchFolder } from './scratch.js';
import { besideBareNode } from './whole-process.js';

const TASKS = 255;
const UTILISATION = 0.95;

/** Periods from 1 ms to 1 s, with thresholds, jitter, and deadlines of several periods. */
function largestTable(): string {
  const rows = Array.from({ length: TASKS }, (_, index) => {
    const priority = Math.min(index + 1, TASKS - 1);
    const period = Math.round(1000 * 1000 ** (index / (TASKS - 1)));
    const wcet = ((period * UTILISATION) / TASKS).toFixed(2);
    const threshold = Math.max(1, priority - 10);
    return [`task${index}`, priority, threshold, period, wcet, 10 * period, index % 50].join();
  });
  return ['name,priority,threshold,period,wcet,deadline,jitter', ...rows].join('\n');
}

export async function run(quick: boolean): Promise<Comparison[]> {
  const round = await withScratchFolder((folder) => {
    const file = join(folder, 'tasks.csv');
    writeFileSync(file, largestTable());
    return besideBareNode(['analyze', file], /^Schedulable/m, quick);
  });
  const name = `oceos analyze of ${TASKS} tasks`;
  return [compare({ name, unit: 'ms', peer: 'node -e 0', target: { atMost: 6 } }, [round])];
}

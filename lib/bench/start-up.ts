// `oceos run` of a small TypeScript file, from start to end, beside a Node that does nothing.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compare, type Comparison } from './comparison.js';
import { withScratchFolder } from './scratch.js';
import { besideBareNode } from './whole-process.js';

/** Text, since the programs of `apps` are compiled already, and compiling is part of the cost. */
const APPLICATION = `import * as os from 'oceos-node';

enum Task { First, Second }

function first(): void {
  os.oceos_task_timed_start(Task.Second, 42, os.oceos_time_sys_get64() + 100, 0, os.FOREVER);
}

function second(answer: number): void {
  console.log(answer);
  os.oceos_exit();
}

os.oceos_init({ number_of_tasks: 2, timed_actions_queue_size: 4 });
os.oceos_task_create(Task.First, 20, 20, 1, false, true, first, null, 0, 0);
os.oceos_task_create(Task.Second, 10, 10, 1, false, true, second, null, 0, 0);
os.oceos_init_finish();
await os.oceos_start(Task.First);
`;

export const ANSWER = /^42\n$/;

/** Returns its path. */
export function writeApplication(folder: string): string {
  const file = join(folder, 'small.ts');
  writeFileSync(file, APPLICATION);
  return file;
}

export async function run(quick: boolean): Promise<Comparison[]> {
  const round = await withScratchFolder((folder) =>
    besideBareNode(['run', writeApplication(folder)], ANSWER, quick),
  );
  const name = 'oceos run of a small TypeScript file';
  return [compare({ name, unit: 'ms', peer: 'node -e 0', target: { atMost: 6 } }, [round])];
}

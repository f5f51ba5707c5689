// `oceos top`.
import type { Command } from 'commander';

export function addTopCommand(program: Command): void {
  program
    .command('top')
    .description('watch the tasks, queues and faults of a run; q quits')
    .argument('<dir>', 'the folder that was given to --state')
    .action(async (folder: string) => {
      (await import('./actions/top.js')).showTop(folder);
    });
}

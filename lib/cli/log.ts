// `oceos log`.
import type { Command } from 'commander';
import type { LogOptions } from './actions/log.js';

export function addLogCommand(program: Command): void {
  program
    .command('log')
    .description('decode the state folder of a live or dead run')
    .argument('<dir>', 'the folder that was given to --state')
    .option('-f, --follow', 'go on printing entries as they are added')
    .option('--json', 'print JSON; with --follow, one object a line')
    .option('--switches <n>', 'how many of the last context switches to show as text', '16')
    .action(async (folder: string, options: LogOptions) => {
      (await import('./actions/log.js')).showLog(folder, options);
    });
}

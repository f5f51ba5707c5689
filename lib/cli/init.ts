// `oceos init`.
import type { Command } from 'commander';

export function addInitCommand(program: Command): void {
  program
    .command('init')
    .description('write a starter project, with a test')
    .argument('<folder>', 'where to write it. Nothing there is overwritten')
    .option('--c', 'in C, not TypeScript')
    .action(async (folder: string, options: { c?: boolean }) => {
      const { writeStarter } = await import('./actions/init.js');
      writeStarter(folder, options.c ? 'c' : 'typescript');
    });
}

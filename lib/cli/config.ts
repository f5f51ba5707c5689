// `oceos config`.
import type { Command } from 'commander';

export function addConfigCommand(program: Command): void {
  program
    .command('config')
    .description('write the C configuration of a declared application, for the real kernel')
    .argument('<file>', 'an application that calls defineApp')
    .option('--out <folder>', 'write oceos_config.h and oceos_config.c there, not both to stdout')
    .option('--force', 'replace those files if they exist')
    .action(async (file: string, options: { out?: string; force?: boolean }) => {
      const { writeConfiguration } = await import('./actions/config.js');
      await writeConfiguration(file, options.out, options.force === true);
    });
}

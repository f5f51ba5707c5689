// `oceos analyze`.
import { InvalidArgumentError, type Command } from 'commander';
import type { AnalyzeOptions } from './actions/analyze.js';

function factor(text: string): number {
  if (/^(\d{1,9}\.?\d*|\.\d+)$/.test(text) && Number(text) > 0) return Number(text);
  throw new InvalidArgumentError('It must be a number above 0, such as 20 or 1.5.');
}

export function addAnalyzeCommand(program: Command): void {
  program
    .command('analyze')
    .description('calculate worst-case response times; exits with 1 if a deadline can be missed')
    .argument('<file>', 'a task table (CSV), or an application declared with defineApp')
    .option('--assign', 'propose priorities and thresholds that make it schedulable')
    .option('--measured <run.json>', 'take execution times from what "oceos run --json" wrote')
    .option('--scale <n>', 'multiply execution times, for a chip that is n times slower', factor)
    .option('--json', 'print JSON')
    .action(async (file: string, options: AnalyzeOptions) => {
      await (await import('./actions/analyze.js')).analyzeFile(file, options);
    });
}

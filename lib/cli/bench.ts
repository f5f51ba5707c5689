// `oceos bench`, and its suites.
import type { Command } from 'commander';
import { addLatencyCommands } from './bench-latency.js';
import type { Suite, SuiteOptions } from './actions/bench-suite.js';
import { whole } from './terminal/values.js';

/** Each is loaded only when it is run. */
const SUITES: Record<string, [description: string, load: () => Promise<Suite>]> = {
  kernel: [
    'the adapted Thread-Metric and Rhealstone tests, and what each operation costs',
    () => import('../bench/kernel.js'),
  ],
  io: [
    "from a socket to a UART's handler, beside Node's own callback",
    () => import('../bench/io.js'),
  ],
  net: [
    'a UDP round trip through a job, beside a node:dgram echo',
    () => import('../bench/net.js'),
  ],
  analysis: [
    'oceos analyze of 255 tasks, beside a Node that does nothing',
    () => import('../bench/analysis.js'),
  ],
  pools: [
    'getting and freeing a block, beside a read of the clock',
    () => import('../bench/pools.js'),
  ],
  state: [
    'what --state and a watching top add to the cost of a job',
    () => import('../bench/state.js'),
  ],
  trace: ['what recording a trace adds to the cost of a job', () => import('../bench/trace.js')],
  c: [
    "C's loops beside native code, and its lateness and start beside TypeScript's",
    () => import('../bench/c.js'),
  ],
};

export function addBenchCommand(program: Command): void {
  const bench = program.command('bench').description('measure speed, as ratios to a peer');
  addLatencyCommands(bench);
  for (const [name, [description, load]] of Object.entries(SUITES)) {
    bench
      .command(name)
      .description(description)
      .option(
        '--rounds <n>',
        'each figure is the median of this many (5; 1 with --quick)',
        whole(1, 1e6),
      )
      .option('--quick', 'run very briefly: shows that it works, not how fast')
      .option('--only <name>', 'run that part alone')
      .option('--json [file]', 'give the result as JSON, on stdout or in that file')
      .action(async (options: SuiteOptions) => {
        const { runSuite } = await import('./actions/bench-suite.js');
        await runSuite(name, await load(), options);
      });
  }
}

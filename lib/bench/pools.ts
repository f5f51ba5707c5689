// `oceos bench pools`: a get and a free in a job, beside one call of `performance.now()`.
import type { CostSettings } from './apps/cost-rounds.js';
import { compare, type Comparison, type Round } from './comparison.js';
import { Subject } from './subject.js';

export async function run(quick: boolean): Promise<Comparison[]> {
  const settings: CostSettings = { rounds: 1, slice: quick ? 2 : 40 };
  const measured = await Subject.onKernel('cost-pools', settings).result<Record<string, Round[]>>();
  return Object.entries(measured).map(([name, each]) =>
    compare({ name, unit: 'ns', peer: 'performance.now()', target: { atMost: 1 } }, each),
  );
}

// What a job costs while a trace is recorded, beside the same job without.
import { compare, type Comparison, type Reading } from './comparison.js';
import { Subject } from './subject.js';

async function jobCost(duration: number, options: readonly string[]): Promise<Reading> {
  const subject = Subject.onKernel('cost-state', { duration }, options);
  await subject.next();
  return subject.result<Reading>();
}

export async function run(quick: boolean): Promise<Comparison[]> {
  const duration = quick ? 10 : 500;
  const peer = await jobCost(duration, []);
  // Every format is written after the run, from the same recording.
  const ours = await jobCost(duration, ['--vcd', '/dev/null']);
  const what = { name: 'An empty job, with a trace', unit: 'ns', peer: 'without' };
  return [compare({ ...what, target: { atMost: 1.3 } }, [{ ...ours, peerValue: peer.value }])];
}

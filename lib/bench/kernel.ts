// `oceos bench kernel`: the adapted Thread-Metric and Rhealstone tests, and the cost table.
import type { Distribution, RhealstoneSettings } from './apps/rhealstone.js';
import type { Score, ThreadMetricSettings } from './apps/thread-metric.js';
import { figure, percent, tableText } from './comparison-text.js';
import { medianOf } from './comparison.js';
import * as costs from './costs.js';
import * as startUp from './start-up.js';
import { Subject } from './subject.js';
import { comparisons, type Section } from './suite.js';

async function measureScores(quick: boolean): Promise<Score[]> {
  const settings: ThreadMetricSettings = { milliseconds: quick ? 2 : 80 };
  const [basic, ...others] = await Subject.onKernel('thread-metric', settings).result<Score[]>();
  // Plain Node runs the very same code without safepoints.
  const plain = Subject.onNode('thread-metric', { ...settings, only: basic.name });
  const [bare] = await plain.result<Score[]>();
  return [{ ...bare, name: `${basic.name}, without safepoints` }, basic, ...others];
}

const threadMetric: Section<Score> = {
  key: 'threadMetric',
  title: 'Thread-Metric, adapted: a job is a nested call, not a thread switch',
  parts: { 'thread-metric': { run: measureScores } },
  combine: (rounds) => ({
    name: rounds[0].name,
    perSecond: medianOf(rounds, 'perSecond'),
    clockCalls: medianOf(rounds, 'clockCalls'),
    cpu: medianOf(rounds, 'cpu'),
  }),
  format: (rows) =>
    tableText([
      ['', 'counts a second', 'ns each', 'in performance.now() calls', 'CPU'],
      ...rows.map(({ name, perSecond, clockCalls, cpu }) => [
        name,
        ...[perSecond, 1e9 / perSecond, clockCalls].map(figure),
        percent(cpu),
      ]),
    ]),
};

function measureDistributions(quick: boolean): Promise<Distribution[]> {
  const settings: RhealstoneSettings = { samples: quick ? 200 : 20_000 };
  return Subject.onKernel('rhealstone', settings).result();
}

const rhealstone: Section<Distribution> = {
  key: 'rhealstone',
  title: "Rhealstone, adapted: in ns, each including the clock's own cost (first row)",
  parts: { rhealstone: { run: measureDistributions } },
  combine: (rounds) => ({
    name: rounds[0].name,
    samples: rounds.reduce((sum, { samples }) => sum + samples, 0),
    min: Math.min(...rounds.map(({ min }) => min)),
    p50: medianOf(rounds, 'p50'),
    p99: medianOf(rounds, 'p99'),
    max: Math.max(...rounds.map(({ max }) => max)),
    cpu: medianOf(rounds, 'cpu'),
  }),
  format: (rows) =>
    tableText([
      ['', 'samples', 'min', 'p50', 'p99', 'max', 'CPU'],
      ...rows.map(({ name, samples, min, p50, p99, max, cpu }) => [
        name,
        samples.toLocaleString('en-US'),
        ...[min, p50, p99, max].map(figure),
        percent(cpu),
      ]),
    ]),
};

export const sections: Section[] = [
  threadMetric,
  rhealstone,
  {
    title: 'Costs',
    ...comparisons({ costs: { run: costs.run, atOnce: true }, 'start-up': startUp }),
  },
];

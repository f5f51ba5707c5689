// Writes the files that a machine's options ask for, once it has closed.
import { writeSummary } from '../machine/summary.js';
import type { Target } from '../machine/target.js';

export async function writeResults(target: Target): Promise<void> {
  const { options, tracer } = target;
  if (options.json !== null) writeSummary(options.json, target.summary());
  if (tracer === null) return;
  const { readTrace } = await import('../machine/trace/read.js');
  const { writeTraceFiles } = await import('../machine/trace/files.js');
  tracer.collections?.close();
  const trace = readTrace(tracer.ring, target.notes, options.watch);
  writeTraceFiles(trace, options);
  if (options.report === null) return;
  const { writeReport } = await import('../inspect/report/write.js');
  writeReport(options.report, trace, target.summary());
}

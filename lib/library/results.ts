// Writes the files that a machine's options ask for, once its run is over.
import type { ResolvedOptions } from '../machine/options.js';
import { writeSummary, type Summary } from '../machine/summary.js';
import type { Target } from '../machine/target.js';
import type { Trace } from '../machine/trace/trace.js';

export async function writeResults(target: Target): Promise<void> {
  const { options, tracer } = target;
  if (options.json !== null) writeSummary(options.json, target.summary());
  if (tracer === null) return;
  const { readTrace } = await import('../machine/trace/read.js');
  tracer.collections?.close();
  await writeTrace(readTrace(tracer.ring, target.notes, options.watch), target.summary(), options);
}

/** In each format that was asked for, the report included. */
export async function writeTrace(
  trace: Trace,
  summary: Summary,
  options: ResolvedOptions,
): Promise<void> {
  const { writeTraceFiles } = await import('../machine/trace/files.js');
  writeTraceFiles(trace, options);
  if (options.report === null) return;
  const { writeReport } = await import('../inspect/report/write.js');
  writeReport(options.report, trace, summary);
}

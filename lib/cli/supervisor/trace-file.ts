// The file through which the supervisor gets its child's trace, however the child ended.
import { readSync } from 'node:fs';
import type { RunNotes } from '../../machine/notes.js';
import type { ResolvedOptions } from '../../machine/options.js';
import { readTrace } from '../../machine/trace/read.js';
import { countEvents, ringBytes, type TraceCounts } from '../../machine/trace/ring.js';
import type { Trace } from '../../machine/trace/trace.js';

export function readTraceFile(
  fd: number,
  notes: RunNotes,
  { traceEvents, watch }: ResolvedOptions,
): { trace: Trace; counts: TraceCounts } {
  const ring = new Float64Array(ringBytes(traceEvents ?? 0) / 8);
  readSync(fd, ring, 0, ring.byteLength, 0);
  return { trace: readTrace(ring, notes, watch), counts: countEvents(ring) };
}

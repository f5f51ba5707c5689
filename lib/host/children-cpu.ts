// The CPU time of this process's children, which Node does not report.
import { readFileSync } from 'node:fs';

/** In microseconds: cutime and cstime, which Linux gives in hundredths of a second. */
export function cpuOfEndedChildren(): number {
  const stat = readFileSync('/proc/self/stat', 'utf8');
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  return 1e4 * (Number(fields[13]) + Number(fields[14]));
}

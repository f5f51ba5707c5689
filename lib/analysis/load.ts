// What a group of tasks asks of the processor. Times are whole ticks.

export interface Load {
  readonly period: number;
  readonly wcet: number;
  readonly jitter: number;
}

export const utilisationOf = (loads: readonly Omit<Load, 'jitter'>[]): number =>
  loads.reduce((sum, { wcet, period }) => sum + wcet / period, 0);

/** The share of the processor that they leave. Its sign is exact: 0 is a utilisation of just 1. */
export function spareShare(loads: readonly Load[]): number {
  const estimate = 1 - utilisationOf(loads);
  if (Math.abs(estimate) > 1e-6) return estimate;

  // Too near to trust floating point, so the fractions are added exactly.
  let [spare, whole] = [1n, 1n];
  for (const { wcet, period } of loads) {
    spare = spare * BigInt(period) - whole * BigInt(wcet);
    whole *= BigInt(period);
  }
  return Number((spare << 512n) / whole) / 2 ** 512 || Number.MIN_VALUE * Math.sign(Number(spare));
}

/** The most work that they can release from time 0 to `time`, both included. */
export function workReleased(loads: readonly Load[], time: number): number {
  let work = 0;
  for (const { period, wcet, jitter } of loads)
    work += (Math.floor((time + jitter) / period) + 1) * wcet;
  return work;
}

/** Their first release after `time`, when each comes as early as it can. */
export function nextRelease(loads: readonly Load[], time: number): number {
  let next = Infinity;
  for (const { period, jitter } of loads)
    next = Math.min(next, (Math.floor((time + jitter) / period) + 1) * period - jitter);
  return next;
}

const gcd = (one: number, other: number): number => (other === 0 ? one : gcd(other, one % other));

/** After this their releases repeat. Infinity if it is too long to count. */
export function hyperperiod(loads: readonly Load[]): number {
  let multiple = 1;
  for (const { period, wcet } of loads) {
    if (wcet > 0) multiple *= period / gcd(multiple, period);
    if (!Number.isSafeInteger(multiple)) return Infinity;
  }
  return multiple;
}

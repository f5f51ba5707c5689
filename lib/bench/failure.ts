// A measurement that could not be made.

/** Its message is all that the command prints, since our own stack would explain nothing. */
export class BenchmarkFailure extends Error {
  /** `stderr` is that of the process that failed. */
  constructor(what: string, stderr = '') {
    const said = stderr.trimEnd();
    super(said === '' ? `${what}.` : `${what}. It printed:\n${said}`);
  }
}

export function endedEarly(
  status: number | null,
  signal: NodeJS.Signals | null,
  stderr: string,
): BenchmarkFailure {
  const how = signal ?? `status ${status}`;
  return new BenchmarkFailure(`a benchmark's process ended without its result (${how})`, stderr);
}

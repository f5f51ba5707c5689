// Lines on a terminal that are redrawn in place. Anywhere else it shows nothing.
export class LiveView {
  private height = 0;

  constructor(private readonly wanted = true) {}

  show(lines: readonly string[]): void {
    const { isTTY, rows, columns } = process.stderr;
    if (!this.wanted || !isTTY || process.env.TERM === 'dumb') return;
    // A line that wrapped or scrolled away could not be redrawn.
    const fitted = lines
      .slice(0, (rows || 24) - 1)
      .map((line) => line.slice(0, (columns || 80) - 1));
    const up = this.height === 0 ? '' : `\x1b[${this.height}A`;
    process.stderr.write(`\r${up}${fitted.map((line) => `${line}\x1b[K\n`).join('')}\x1b[J`);
    this.height = fitted.length;
  }

  clear(): void {
    this.show([]);
  }
}

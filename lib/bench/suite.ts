// Runs a suite in steps, so that there is something to report whenever it is stopped.
import { formatComparisons } from './comparison-text.js';
import { combineComparisons, type Comparison } from './comparison.js';

interface Named {
  readonly name: string;
}

export interface Part<Row> {
  /** Its warm-up is too long to repeat, so one run gives all the rounds. Others make one. */
  readonly atOnce?: boolean;
  /** `quick` only shows that everything runs: its figures mean nothing. */
  run(quick: boolean, rounds: number): Promise<Row[]>;
}

/** One table of the report. */
export interface Section<Row extends Named = Named> {
  /** Its field in the JSON. */
  readonly key: string;
  readonly title?: string;
  /** By the name that `--only` takes. */
  readonly parts: Record<string, Part<Row>>;
  /** Makes one row of the same row's rounds. */
  combine(rounds: readonly Row[]): Row;
  format(rows: readonly Row[]): string;
}

export function comparisons(parts: Record<string, Part<Comparison>>): Section<Comparison> {
  return { key: 'results', parts, combine: combineComparisons, format: formatComparisons };
}

export const partNames = (sections: readonly Section[]): string[] =>
  sections.flatMap(({ parts }) => Object.keys(parts));

export class SuiteRun {
  /** How many rounds each chosen part has finished. */
  readonly rounds: Record<string, number>;

  private readonly measured = new Map<Section, Named[]>();

  constructor(
    private readonly sections: readonly Section[],
    chosen: readonly string[],
  ) {
    this.rounds = Object.fromEntries(chosen.map((name) => [name, 0]));
  }

  /** A step that `stop` cuts short does not count. */
  async measure(
    rounds: number,
    quick: boolean,
    stop: AbortSignal,
    announce: (step: string) => void,
  ): Promise<void> {
    for (const section of this.sections) {
      for (const [name, part] of Object.entries(section.parts)) {
        const step = part.atOnce ? rounds : 1;
        while (name in this.rounds && this.rounds[name] < rounds) {
          announce(
            `${name}, ${step > 1 ? 'all rounds' : `round ${this.rounds[name] + 1} of ${rounds}`}`,
          );
          const rows = await part.run(quick, step);
          stop.throwIfAborted();
          this.measured.set(section, [...(this.measured.get(section) ?? []), ...rows]);
          this.rounds[name] += step;
        }
      }
    }
  }

  tables(): Record<string, Named[]> {
    return Object.fromEntries(this.sections.map((section) => [section.key, this.rowsOf(section)]));
  }

  text(): string {
    const texts = [...this.measured.keys()].map((section) => {
      const heading = section.title === undefined ? '' : `${section.title}\n`;
      return heading + section.format(this.rowsOf(section));
    });
    return texts.join('\n');
  }

  private rowsOf(section: Section): Named[] {
    const rows = this.measured.get(section) ?? [];
    const names = new Set(rows.map(({ name }) => name));
    return [...names].map((name) => section.combine(rows.filter((row) => row.name === name)));
  }
}

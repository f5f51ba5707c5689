// Every block of code in the manual is run, compiled or parsed by what a reader would give it to.
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createMachine } from 'oceos-node';
import { afterAll, describe, expect, test } from 'vitest';
import { spellOutRestart } from '../lib/cli/run.ts';
import { testC } from './support/c.ts';
import { oceos, ROOT, startNode } from './support/command.ts';
import { BLOCKS, proseOf } from './support/pages.ts';
import { commands, program } from './support/program.ts';

// Inside the package, so that a block's imports resolve.
mkdirSync(join(ROOT, 'build'), { recursive: true });
const folder = mkdtempSync(join(ROOT, 'build/doc-blocks-'));
afterAll(() => rmSync(folder, { recursive: true }));

const blocksIn = (language) => BLOCKS.filter((block) => block.language === language);
const firstBlockOf = (page) => blocksIn('ts').find((block) => block.page === page);

function save({ place, language, code }) {
  const file = join(folder, `${place.replace(/\W/g, '-')}.${language}`);
  writeFileSync(file, code);
  return file;
}

test('each block is in a language that is checked here, or is plain text', () => {
  const languages = new Set(BLOCKS.map((block) => block.language));
  expect([...languages].sort()).toEqual(['c', 'csv', 'json', 'sh', 'text', 'ts']);
});

test('the TypeScript compiles', { timeout: 90_000 }, async () => {
  const compilerOptions = { noEmit: true, declaration: false, rootDir: ROOT };
  const files = blocksIn('ts').map(save);
  const config = { extends: join(ROOT, 'tsconfig.json'), compilerOptions, files, include: [] };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(config));
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  expect(await startNode([tsc, '-p', folder]).result).toMatchObject({ stdout: '', status: 0 });
});

test.for(['README.md', 'docs/declaring.md'])('the application of %s runs', async (page) => {
  const run = await oceos(['run', save(firstBlockOf(page)), '--virtual', '--strict']);
  expect(run.status, run.stderr).toBe(0);
});

describe("docs/testing.md, on the README's application", async () => {
  const block = firstBlockOf('docs/testing.md');
  const code = block.code.replace("'blink.ts'", JSON.stringify(save(firstBlockOf('README.md'))));
  await import(save({ ...block, place: 'blink-test', code }));
});

testC.for(blocksIn('c'))('the C at $place runs', async (block) => {
  const run = await oceos(['run', save(block), '--virtual', '--strict']);
  expect(run.status, run.stderr).toBe(0);
  expect(run.stderr).not.toContain('warning');
});

test.for(blocksIn('json'))('the JSON at $place is accepted', async (block) => {
  const data = JSON.parse(block.code);
  if (block.page !== 'docs/fault-injection.md') return;
  const machine = createMachine({ clock: 'virtual' });
  await machine.load(join(ROOT, 'examples/testing/thermostat.ts'));
  await machine.injectFaults(data, { seed: 7 });
  await machine.runFor('1s');
  expect(machine.summary().injected.entries).toHaveLength(data.length);
  await machine.close();
});

test.for(blocksIn('csv'))('the table at $place can be analysed', async (block) => {
  const { stdout, stderr } = await oceos(['analyze', save(block)]);
  expect(stdout, stderr).toContain('utilisation');
});

describe('shell commands', () => {
  const lines = blocksIn('sh').flatMap(({ place, code }) =>
    code
      .replaceAll('\\\n', ' ')
      .split('\n')
      .map((line) => ({ place, line: line.replace(/(^|\s+)#.*/, '').replace(/^npx /, '') })),
  );

  /** A synopsis is tried with all of its optional parts. */
  const argumentsOf = (line) =>
    line
      .replace('[options]', '')
      .replace(/[[\]]/g, '')
      .replace(/ (--|[|>&]+) .*/, '')
      .replace(/ N\b/g, ' 1')
      .split(/ +/)
      .slice(1);

  test.for(lines.filter(({ line }) => line.startsWith('oceos ')))('$line', ({ line }) => {
    const args = spellOutRestart(argumentsOf(line));
    expect(() => program.parse(args, { from: 'user' })).not.toThrow();
  });

  test('name examples and scripts that exist', () => {
    const { scripts } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
    const text = lines.map(({ line }) => line).join('\n');
    const examples = text.match(/(?<= )examples\/\S+/g);
    expect(examples.filter((path) => !existsSync(join(ROOT, path)))).toEqual([]);
    expect(Object.keys(scripts)).toEqual(expect.arrayContaining(text.match(/(?<=npm run )\S+/g)));
  });
});

test('docs/running.md lists the options of oceos run, and no others', () => {
  const cells = proseOf('docs/running.md').match(/^\| `--.*? \| /gm);
  const { options } = commands.find((command) => command.name() === 'run');
  const listed = cells.join('').match(/--[\w-]+/g);
  expect(listed.sort()).toEqual(options.map((option) => option.long).sort());
});

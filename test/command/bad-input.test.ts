import { readdirSync } from 'node:fs';
import { expect } from 'vitest';
import { shellTest as test } from '../support/command.ts';

const FILES = {
  'app.ts': `console.log('ran');`,
  'notes.md': '',
  'syntax.ts': `const é = '😀';\r\nconst ü = '😀' +;\n`,
  'requires.cjs': `require('./broken.cjs');`,
  'broken.cjs': `\nlet a; let a;`,
  'pattern.mjs': `\nconsole.log(/(/);`,
  'decorator.ts': `const mark = () => {};\n@mark class Pump {}\nexport { Pump };`,
  'mixed.cjs': `require('./import.ts');`,
  'import.ts': `import './absent.js';`,
  'export.ts': `import { oceos_task_strat } from 'oceos-node';\noceos_task_strat();`,
  'unfinished/package.json': '{ "type":',
  'unfinished/app.js': '',
  'node_modules/pump/app.ts': `console.log('ran');`,
};

const CASES = [
  ['', /missing required argument 'files'/],
  ['absent.ts', /cannot find absent\.ts/],
  ['.', /is a folder/],
  ['notes.md', /notes\.md: an application is a \.ts/],
  ['node_modules/pump/app.ts', /node_modules.*Copy/],
  ['syntax.ts', /syntax\.ts:2:17: syntax error/],
  ['requires.cjs', /broken\.cjs:2:\d+: syntax error/],
  ['pattern.mjs', /pattern\.mjs:2:\d+: syntax error/],
  ['decorator.ts', /decorator\.ts:2:1: .*decorator/],
  ['mixed.cjs', /cannot require .*import\.ts.*Use import/],
  ['import.ts', /absent\.js.*import\.ts/],
  ['export.ts', /^oceos: \/.*export\.ts: .*oceos_task_strat/],
  ['unfinished/app.js', /unfinished\/package\.json.*Correct that file/],
  ['app.ts --virtal', /unknown option '--virtal'.*--virtual/],
  ['app.ts --duration 5', /duration.*with a unit/],
  ['app.ts --speed fast', /--speed.*must be a number/],
  ['app.ts --board gr740', /gr716, samv71/],
  ['app.ts --cpu 1000', /CPU 1000 is not available; choose from \d/],
  ['app.ts --map 0x1000:4K=a --map 0x1ffc:4=b', /map of b .* overlaps the map of a /],
  ['app.ts --map 0x1000:4K=absent/a', /cannot map absent\/a: its folder does not exist/],
  ['app.ts --json absent/a', /cannot write the summary to absent\/a/],
  ['app.ts --json --virtual', /--json.*file's name/],
  ['app.ts --trace-events 5', /name a file for trace, vcd or report\./],
  ['--json syntax.ts app.ts', /syntax\.ts.*source file/],
  ['app.ts --map 0x1000:4=app.ts', /app\.ts.*source file/],
];

for (const [line, message] of CASES) {
  test(`oceos run ${line}: one message, status 2, and no file left`, async ({ shell }) => {
    const cwd = shell.scratch(FILES);
    const before = readdirSync(cwd);
    const args = ['run', ...line.split(' ').filter(Boolean)];
    const { status, stdout, stderr } = await shell.oceos(args, { cwd });
    expect(stderr).toMatch(/^oceos: .*\n$/);
    expect(stderr).toMatch(message);
    expect([status, stdout, readdirSync(cwd)]).toEqual([2, '', before]);
  });
}

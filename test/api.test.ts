// What users may rely on. A line that leaves these snapshots, or changes, breaks someone's program.
// After an addition: npx vitest run test/api.test.ts --update
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { createMachine } from 'oceos-node';
import { expect, test } from 'vitest';
import { ROOT } from './support/command.ts';
import { publicDeclarations } from './support/declarations.ts';
import { commands } from './support/program.ts';

const { exports } = createRequire(import.meta.url)('../package.json');
const ENTRIES = Object.keys(exports).sort();
const nameOf = (entry) => `oceos-node${entry.slice(1)}`;

/** These export nothing, and importing one changes the whole process. */
const FOR_EFFECT = ['./register', './warm-up', './package.json'];

function describeValue(value) {
  if (typeof value === 'function') return `function of ${value.length}`;
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value !== 'object' || value === null) return String(value);
  return `{ ${Object.keys(value).sort().join(', ')} }`;
}

const section = (title, lines) => [title, ...lines.map((line) => `  ${line}`), ''].join('\n');

const membersOf = (object, names) =>
  names.sort().map((name) => `${name}: ${describeValue(object[name])}`);

const namesOf = (object) =>
  object === null || object === Object.prototype
    ? []
    : [...Object.getOwnPropertyNames(object), ...namesOf(Object.getPrototypeOf(object))];

test('the entry points keep their exports', async () => {
  const sections = [];
  for (const entry of ENTRIES) {
    const name = nameOf(entry);
    const module = FOR_EFFECT.includes(entry) ? {} : await import(name);
    sections.push(section(name, membersOf(module, Object.keys(module))));
  }
  await expect(sections.join('\n')).toMatchFileSnapshot('snapshots/exports.txt');
});

test('the entry points keep their types', async () => {
  const files = ENTRIES.filter((entry) => !FOR_EFFECT.includes(entry)).map((entry) => [
    nameOf(entry),
    join(ROOT, exports[entry].replace(/js$/, 'd.ts')),
  ]);
  const sections = publicDeclarations(Object.fromEntries(files)).map((part) => section(...part));
  await expect(sections.join('\n')).toMatchFileSnapshot('snapshots/types.txt');
});

test('a machine keeps its members', async () => {
  const machine = createMachine({ clock: 'virtual' });
  const names = [...new Set(namesOf(machine))].filter((name) => name !== 'constructor');
  const members = membersOf(machine, names);
  await machine.close();
  await expect(section('machine', members)).toMatchFileSnapshot('snapshots/machine.txt');
});

const pathOf = (command) => (command.parent ? `${pathOf(command.parent)} ` : '') + command.name();

function describeArgument(argument) {
  const name = argument.name() + (argument.variadic ? '...' : '');
  return argument.required ? `<${name}>` : `[${name}]`;
}

function describeOption({ flags, argChoices, defaultValue, mandatory }) {
  const notes = [
    argChoices && `one of ${argChoices.join(', ')}`,
    defaultValue !== undefined && `${JSON.stringify(defaultValue)} by default`,
    mandatory && 'required',
  ];
  return [flags, ...notes.filter(Boolean)].join('; ');
}

test('the commands keep their arguments and options', async () => {
  const sections = commands.map((command) =>
    section(
      [pathOf(command), ...command.registeredArguments.map(describeArgument)].join(' '),
      command.options
        .filter((option) => !option.hidden)
        .map(describeOption)
        .sort(),
    ),
  );
  await expect(sections.sort().join('\n')).toMatchFileSnapshot('snapshots/commands.txt');
});

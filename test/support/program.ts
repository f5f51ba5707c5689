// The real tree of `oceos` commands, to look at and to parse with. None of them does anything.
import { Command } from 'commander';
import { vi } from 'vitest';

const parse = vi.spyOn(Command.prototype, 'parseAsync').mockResolvedValue(undefined);
// From its source, since the build has a copy of Commander inside it.
await import('../../lib/cli/main.ts');
export const [program] = parse.mock.contexts;
parse.mockRestore();

const treeOf = (command) => [command, ...command.commands.flatMap(treeOf)];
export const commands = treeOf(program);

for (const command of commands) {
  command.configureOutput({ writeOut() {}, writeErr() {}, outputError() {} });
  if (command.commands.length === 0) command.action(() => {});
}

// Each parse adds a listener, and a real run has only one parse.
process.stdout.setMaxListeners(0);

// The templates' own tests run with the rest, where they lie.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, realpathSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect } from 'vitest';
import { ROOT, shellTest as test } from '../support/command.ts';

test('the project runs at once, and depends on this installation', async ({ shell }) => {
  const cwd = shell.scratch({ 'notes.txt': 'mine' });
  expect(await shell.oceos(['init', '.'], { cwd })).toMatchObject({ status: 0, stderr: '' });
  expect(readdirSync(cwd).sort().join(' ')).toBe(
    '.gitignore .npmrc README.md app.test.ts app.ts notes.txt package.json tsconfig.json vitest.config.mts',
  );
  const { dependencies } = JSON.parse(readFileSync(join(cwd, 'package.json'), 'utf8'));
  expect(dependencies).toEqual({ 'oceos-node': `file:${resolve(ROOT)}` });
  expect(await shell.oceos(['run', '--virtual', 'app.ts'], { cwd })).toMatchObject({
    status: 0,
    stdout: [22, 27, 32, 37].map((mean) => `5 readings, mean ${mean}\n`).join(''),
  });
});

test.for([`it's "$(echo x)" é`, "two\nlines\x1b[31m'\\"])(
  'the suggested cd leads to a folder named %j',
  async (name, { shell }) => {
    const cwd = realpathSync(shell.scratch());
    const { stdout } = await shell.oceos(['init', '--c', name], { cwd });
    expect(stdout).not.toContain('\x1b');
    const script = `${/^ {2}cd .*/m.exec(stdout)[0]} && test -f main.c && pwd`;
    expect(execFileSync('bash', ['-c', script], { cwd, encoding: 'utf8' })).toBe(
      `${cwd}/${name}\n`,
    );
  },
);

test('it writes nothing if a name is taken, even by a broken link', async ({ shell }) => {
  const cwd = shell.scratch({ 'README.md': 'mine' });
  symlinkSync('absent', join(cwd, 'app.ts'));
  expect(await shell.oceos(['init', '.'], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('already has README.md, app.ts'),
  });
  expect(await shell.oceos(['init', 'README.md'], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('cannot write in README.md'),
  });
  expect(readdirSync(cwd).sort()).toEqual(['README.md', 'app.ts']);
  expect(readFileSync(join(cwd, 'README.md'), 'utf8')).toBe('mine');
});

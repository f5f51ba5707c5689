// Every command but `run`, whose stdout is its application's, treats a failing stdout alike.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { shellTest as test } from '../support/command.ts';

const TO_FULL_DISK = ['sh', '-c', 'exec "$@" >/dev/full', 'sh'];

for (const line of ['doctor', 'init here', 'bench latency -q -l1 --no-warm-up --default-system']) {
  test(`oceos ${line} says that the disk is full`, async ({ shell }) => {
    const options = { cwd: shell.scratch(), through: TO_FULL_DISK };
    const { status, stderr } = await shell.oceos(line.split(' '), options);
    expect(stderr).toMatch(/^oceos: cannot write the output: ENOSPC.*\n$/m);
    expect(status).toBe(2);
  });
}

test('a reader that has left is no error, and costs no file', async ({ shell }) => {
  const cwd = shell.scratch();
  const run = shell.startOceos(['doctor', '--json', 'a.json'], { cwd });
  run.child.stdout.destroy();
  expect(await run.result).toMatchObject({ status: 0, stderr: '' });
  expect(JSON.parse(readFileSync(join(cwd, 'a.json'), 'utf8')).findings).not.toEqual([]);
});

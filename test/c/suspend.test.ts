// main() leaves the stack at oceos_start(), and must come back as if it had waited there.
import { join } from 'node:path';
import { expect } from 'vitest';
import { describeC } from '../support/c.ts';
import { ROOT, shellTest as test } from '../support/command.ts';

describeC('oceos_start', () => {
  test('comes back to every shape of call, but not through a pointer', async ({ shell }) => {
    const cwd = join(ROOT, 'test/fixtures/c-suspend');
    const args = ['run', '--virtual', 'main.c', 'launch.c', '--', 'abc'];
    const { status, stdout, stderr } = await shell.oceos(args, { cwd });
    expect(stdout.split('\n'), stderr).toEqual([
      'refused 1',
      'or 1000, counter 1',
      'condition abc',
      'argument bc 1.5 103 2',
      'choice 107',
      'loop 205 -101 207 311',
      'by value 40 41 -106',
      'no prototype -1177',
      'again 29, refused in a job 31',
      'union 1122331d',
      '',
    ]);
    expect(stderr).toContain('oceos_start() was reached through a function pointer');
    expect(status).toBe(2);
  });

  const START = 'oceos_start(fixed_data, 0, 0)';

  test.for([
    ['f() is recursive', `int f(int n) { return n ? f(n - 1) : ${START}; }`],
    [
      'f() leads to oceos_start() and has a variable-length',
      `int f(int n) { int a[n]; return ${START}; }`,
    ],
  ])('says that %s', async ([message, source], { shell }) => {
    const cwd = shell.scratch({ 'main.c': `${source}\nint main(void) { return f(2); }` });
    expect(await shell.oceos(['run', 'main.c'], { cwd })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    });
  });
});

// Installs the package as users do, from its tarball and from git, and uses each installation.
// Name `tarball` or `git` to check only that.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

const ROOT = resolve(import.meta.dirname, '..');
const INSTALLED = 'node_modules/oceos-node';
const QUICKLY = ['--prefer-offline', '--no-audit', '--no-fund'];
const scratch = fs.mkdtempSync(join(tmpdir(), 'oceos-package-'));

/** Without what `npm run` adds, which would lend an installation this checkout's tools. */
const USER_PATH = process.env.PATH.split(delimiter)
  .filter((folder) => !/node_modules\/\.bin$|node-gyp-bin$/.test(folder))
  .join(delimiter);

/** Gives a function that runs a command in `cwd`, and throws unless it ends with `status`. */
function shell(cwd, PATH = USER_PATH) {
  const env = { ...process.env, PATH, OCEOS_CACHE: join(scratch, 'cache') };
  return ([command, ...args], status = 0) => {
    console.log(`$ ${command} ${args.join(' ')}`);
    const result = spawnSync(command, args, { cwd, env, encoding: 'utf8', timeout: 300_000 });
    assert.equal(result.status, status, result.error ?? result.stdout + result.stderr);
    return result;
  };
}

function emptyProject(name) {
  const folder = join(scratch, name);
  fs.mkdirSync(folder);
  fs.writeFileSync(join(folder, 'package.json'), '{ "type": "module" }\n');
  return folder;
}

/** A folder to be the whole PATH, with only these programs in it. */
function pathWithOnly(...programs) {
  const bin = fs.mkdtempSync(join(scratch, 'bin-'));
  for (const program of programs) {
    const places = USER_PATH.split(delimiter).map((folder) => join(folder, program));
    fs.symlinkSync(places.find(fs.existsSync), join(bin, program));
  }
  return bin;
}

const oceos = (...args) => ['npx', '--no', 'oceos', ...args];

function runsExample(run, file, ...flags) {
  const { stdout } = run(oceos('run', `${INSTALLED}/examples/${file}`, ...flags));
  const expected = join(ROOT, 'examples', file.replace(/\.\w+$/, '.out'));
  assert.equal(stdout, fs.readFileSync(expected, 'utf8'));
}

function runsTypeScript(run) {
  const script = "import { oceos_init } from 'oceos-node'; console.log(typeof oceos_init)";
  assert.equal(run(['node', '--input-type=module', '-e', script]).stdout, 'function\n');
  run(oceos('init', 'starter'));
  assert.notEqual(run(oceos('run', 'starter/app.ts')).stdout, '');
  // On the real clock, over a task that never yields: it needs the addon and the safepoints.
  runsExample(run, 'demo.ts');
}

function checkTarball() {
  const inRoot = shell(ROOT, process.env.PATH);
  const [{ filename }] = JSON.parse(
    inRoot(['npm', 'pack', '--json', '--pack-destination', scratch]).stdout,
  );
  const tarball = join(scratch, filename);
  inRoot(['npx', '--no', 'publint', 'run', tarball, '--strict']);
  inRoot(['npx', '--no', 'attw', tarball, '--profile', 'esm-only']);

  const project = emptyProject('from-tarball');
  const withoutCompiler = shell(project, pathWithOnly('node', 'npm', 'npx', 'sh'));
  withoutCompiler(['npm', 'install', '--ignore-scripts', ...QUICKLY, tarball]);
  runsTypeScript(withoutCompiler);
  // The install script must find the prebuilt addon too, and so compile nothing.
  withoutCompiler(['npm', 'rebuild', 'oceos-node']);

  const withClang = shell(project);
  withClang(oceos('init', '--c', 'in-c'));
  assert.match(withClang(oceos('run', 'in-c/main.c')).stdout, /^5 readings, mean 22\n/);
  runsExample(withClang, 'own-timer-driver.c', '--virtual', '--board', 'samv71');

  const inStarter = shell(join(project, 'starter'));
  inStarter(['npm', 'install', ...QUICKLY]);
  inStarter(['npm', 'test']);
  inStarter(['npm', 'run', 'typecheck']);

  fs.rmSync(join(project, INSTALLED, 'prebuilds'), { recursive: true });
  runsExample(withoutCompiler, 'pools.ts', '--virtual');
  const { stderr } = withoutCompiler(oceos('run', 'starter/app.ts'), 2);
  assert.match(stderr, /the real clock needs the native addon.*no prebuilt one.*npm rebuild/);
}

function checkGit() {
  const run = shell(emptyProject('from-git'));
  // A repository of the files as they are now, so that what is not yet committed is checked too.
  const repository = join(scratch, 'oceos-node.git');
  run(['git', 'init', '--bare', repository]);
  const git = (...args) =>
    shell(ROOT)(['git', '--git-dir', repository, '--work-tree', ROOT, ...args]);
  git('add', '--all');
  git('config', 'user.name', 'check-package');
  git('config', 'user.email', '');
  git('commit', '--no-gpg-sign', '--no-verify', '--message', 'Snapshot');
  run(['npm', 'install', ...QUICKLY, `git+${pathToFileURL(repository)}`]);
  runsTypeScript(run);
}

const CHECKS = { tarball: checkTarball, git: checkGit };
try {
  const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(CHECKS);
  for (const name of names) {
    assert(Object.hasOwn(CHECKS, name), `There is no check "${name}". Name tarball or git.`);
    CHECKS[name]();
  }
} finally {
  fs.rmSync(scratch, { recursive: true });
}

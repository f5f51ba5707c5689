// Finds clang and what it needs, and runs it.
import { spawn } from 'node:child_process';
import { existsSync, realpathSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { InputError } from '../../host/input-error.js';

export const LIBC_HEADERS = '/usr/include/wasm32-wasi';
const LIBC = '/usr/lib/wasm32-wasi/libc.a';

export interface Tools {
  readonly clang: string;
  /** The files whose replacement may change what is built. */
  readonly files: readonly string[];
}

export interface Finished {
  readonly succeeded: boolean;
  /** One character for each byte. */
  readonly output: string;
  readonly messages: string;
}

export function notInstalled(what: string): InputError {
  return new InputError(
    `running C needs ${what}, which is not installed. On Debian 12, run: sudo apt-get install clang lld wasi-libc libclang-rt-14-dev-wasm32`,
  );
}

function findProgram(names: readonly string[], first: readonly string[] = []): string | undefined {
  const folders = [...first, ...(process.env.PATH ?? '').split(delimiter)].filter(Boolean);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

/** Starts no process. */
export function findTools(): Tools {
  const clang = findProgram(['clang-14', 'clang']);
  if (clang === undefined) throw notInstalled('clang');
  const linker = findProgram(['wasm-ld-14', 'wasm-ld'], [dirname(realpathSync(clang))]);
  if (linker === undefined) throw notInstalled('lld');
  if (!existsSync(LIBC) || !existsSync(LIBC_HEADERS)) throw notInstalled('wasi-libc');
  return { clang, files: [clang, linker, LIBC] };
}

/** The rewrites need IR whose pointers have types, and LLVM 15 took those away. */
export function checkClangVersion({ clang }: Tools, ir: string): void {
  const version = Number(/^!\d+ = !\{!"[^"]*clang version (\d+)/m.exec(ir)?.[1]);
  if (version > 14) {
    throw new InputError(
      `running C needs clang 14, and ${clang} is version ${version}. Install the packages ` +
        'clang-14, lld-14 and libclang-rt-14-dev-wasm32; they can stand beside it.',
    );
  }
}

export function runClang(tools: Tools, args: readonly string[], input = ''): Promise<Finished> {
  // These would change the result behind the cache's back.
  const hidden = { CPATH: undefined, C_INCLUDE_PATH: undefined, LIBRARY_PATH: undefined };
  const child = spawn(tools.clang, ['--target=wasm32-wasi', '-mmutable-globals', ...args], {
    env: { ...process.env, ...hidden },
  });
  let output = '';
  let messages = '';
  child.stdout.setEncoding('latin1').on('data', (text: string) => (output += text));
  child.stderr.setEncoding('utf8').on('data', (text: string) => (messages += text));
  child.stdin.on('error', () => undefined).end(input, 'latin1');
  return new Promise((resolve, reject) => {
    child.on('error', (error) => {
      reject(new InputError(`cannot start ${tools.clang} (${error.message}). Install it again.`));
    });
    child.on('close', (status) => {
      resolve({ succeeded: status === 0, output, messages });
    });
  });
}

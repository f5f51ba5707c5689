// For tests that compile C. Without the tools they are skipped, except in CI or when
// OCEOS_CLANG asks for a compiler.
import { join } from 'node:path';
import { describe, test } from 'vitest';
import { findTools } from '../../dist/c/toolchain/tools.js';
import { ROOT } from './command.js';

function hasTools() {
  try {
    return Boolean(findTools());
  } catch {
    return false;
  }
}

const canRunC = Boolean(process.env.CI || process.env.OCEOS_CLANG) || hasTools();

export const describeC = describe.skipIf(!canRunC);
export const testC = test.skipIf(!canRunC);

// All tests, and the commands that they start, share one cache, which is not the user's.
process.env.OCEOS_CACHE = join(ROOT, 'build/c-cache');

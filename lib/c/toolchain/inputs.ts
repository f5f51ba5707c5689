// What a build depended on: the files that it read, and those that it would have read had they existed.
import { createHash } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';

/** The digest of each path, or null where there was no file. */
export type Inputs = Record<string, string | null>;

const INCLUDED = /(?:#\s*include(?:_next)?|__has_include(?:_next)?\s*\()\s*[<"]([^>"\n]+)/g;

export function digest(data: string | Uint8Array): string {
  return createHash('sha256').update(data).digest('hex');
}

function digestOfFile(path: string): string | null {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ? digest(readFileSync(path)) : null;
  } catch {
    return null;
  }
}

export function areUnchanged(inputs: Inputs): boolean {
  return Object.entries(inputs).every(([path, before]) => digestOfFile(path) === before);
}

/** The prerequisites in the Makefile rule that clang's -MD writes. */
export function parseDependencies(rule: string): string[] {
  const words = rule.replaceAll('\\\n', ' ').match(/(?:\\ |[^ \n])+/g) ?? [];
  return words.slice(1).map((word) => resolve(word.replace(/\\([ #])|\$(\$)/g, '$1$2')));
}

/** Null if one of them changed after `began`, since the compiler may have seen it as it was before. */
export function surveyInputs(
  read: readonly string[],
  searched: readonly string[],
  began: number,
): Inputs | null {
  const paths = new Set(read);
  const mayBeIncluded = (name: string, folders: readonly string[]): void => {
    for (const folder of folders) paths.add(resolve(folder, name));
  };
  try {
    for (const path of new Set(read)) {
      const text = readFileSync(path, 'latin1');
      const folders = [dirname(path), ...searched];
      for (const [, name] of text.matchAll(INCLUDED)) mayBeIncluded(name, folders);
      // A macro may name the header, which is then known only by where it was found.
      const found = /#\s*include\s+[A-Z_a-z]/.test(text) ? read : [path];
      for (const header of found) {
        for (const folder of searched)
          if (header.startsWith(`${folder}/`))
            mayBeIncluded(header.slice(folder.length + 1), folders);
      }
    }
    const inputs = Object.fromEntries([...paths].map((path) => [path, digestOfFile(path)]));
    const changed = (path: string): boolean =>
      inputs[path] !== null && statSync(path).ctimeMs > began;
    return [...paths].some(changed) ? null : inputs;
  } catch {
    return null;
  }
}

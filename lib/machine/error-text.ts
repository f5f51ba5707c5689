// An error of the application, as it is printed.
import { pathToFileURL } from 'node:url';
import { inspect } from 'node:util';
import { RUNTIME_FOLDER } from '../preempt/files.js';

/** The brace that opens an error's own properties comes after its last frame. */
const FRAME = /\n +at .*?(?=(?: \{)?$)/gm;

/** Leaves out the frames of the runtime and of Node, unless there are no others. */
export function describeError(error: unknown): string {
  const text = inspect(error);
  const places = [pathToFileURL(RUNTIME_FOLDER).href, '(node:', 'at node:'];
  const isOurs = (frame: string): boolean => places.some((place) => frame.includes(place));
  if ((text.match(FRAME) ?? []).every(isOurs)) return text;
  return text.replace(FRAME, (frame) => (isOurs(frame) ? '' : frame));
}

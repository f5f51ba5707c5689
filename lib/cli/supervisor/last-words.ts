// Puts into the state folder how a run ended, for a child that died without saying so.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DynamicArea } from '../../kernel/dynamic-area.js';
import { LOG_WATCHDOG_RESET } from '../../kernel/log-types.js';
import { usedBy, type RunNotes, type Usage } from '../../machine/notes.js';
import { recordPostMortem } from '../../machine/state/post-mortem.js';

export function recordEnding(folder: string, pid: number, notes: RunNotes, now: Usage): void {
  const { ended, time } = notes;
  const facts = { ended, time, used: usedBy(notes, now), runningSince: null };
  const entry =
    ended === 'watchdog'
      ? { time32: time, entry_type: LOG_WATCHDOG_RESET, entry_comment: lastTaskIn(folder) }
      : undefined;
  recordPostMortem(folder, pid, { entry, facts });
}

function lastTaskIn(folder: string): number {
  const { buffer } = Uint8Array.from(readFileSync(join(folder, 'dynamic')));
  return new DynamicArea(new Uint32Array(buffer)).lastTask;
}

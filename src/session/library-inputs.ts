import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Wanted } from '../library/service/methods.js';
import type { RecordedEntries } from '../queue/recorded-folders.js';
import { causeOf } from '../system/errors.js';
import { stat } from '../system/file-system.js';
import type { Entry } from '../tags/entry.js';
import type { Session } from './session.js';

/** No process is started for a folder that the queue has read by then. */
const PROCESS_AFTER_MS = 400;

/** Returns tracks of the library as an input for the queue. Rejects when there are none. */
export async function libraryInput(
  session: Session,
  wanted: Wanted,
): Promise<AsyncIterable<Entry[]>> {
  const entries = await (await session.library()).entries(wanted);
  if (entries) return entries;
  const what = 'query' in wanted ? `"${wanted.query}"` : 'the request';
  throw new Error(`nothing in the library matches ${what}`);
}

/** Returns the matches of `--find` as an input for the queue. If there are none, that is a fault. */
export async function* foundInput(session: Session, query: string): AsyncIterable<Entry[]> {
  try {
    yield* await libraryInput(session, { query });
  } catch (error) {
    session.engine.faults$.next({ kind: 'input', subject: '--find', message: causeOf(error) });
  }
}

/** Returns a folder's entries from the library, or else as the library's scanner lists them. */
export async function recordedEntries(
  session: Session,
  input: string,
  signal: AbortSignal,
): Promise<RecordedEntries | undefined> {
  try {
    if (!(await stat(input)).isDirectory()) return undefined;
    const library = await session.library();
    const worthAProcess = sleep(PROCESS_AFTER_MS, undefined, { signal });
    worthAProcess.catch(() => {});
    if (!library.isRunning) await worthAProcess;
    const recorded = await library.entriesUnder(resolve(input));
    if (recorded) return recorded;
    await worthAProcess;
    const { listInProcess } = await import('../library/scan/start.js');
    return await listInProcess(resolve(input), signal);
  } catch {
    // The queue goes on reading the folder itself.
    return undefined;
  }
}

import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import type { Wanted } from '../library/service/methods.js';
import type { RecordedEntries } from '../queue/recorded-folders.js';
import { causeOf } from '../system/errors.js';
import type { Entry } from '../tags/entry.js';
import type { Session } from './session.js';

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

/** Returns the library's entries for an input, if it is a folder that the library knows. */
export async function recordedEntries(
  session: Session,
  input: string,
): Promise<RecordedEntries | undefined> {
  try {
    if (!(await stat(input)).isDirectory()) return undefined;
    return await (await session.library()).entriesUnder(resolve(input));
  } catch {
    // The folder is read from the disk instead.
    return undefined;
  }
}

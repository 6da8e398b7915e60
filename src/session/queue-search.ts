import { libraryQueryOf, tagMatcher } from '../library/match-tags.js';
import { parseQuery } from '../library/query.js';
import { describeItem } from '../queue/item-tags.js';
import { TimeSlicer } from '../system/time-slicer.js';
import type { Entry } from '../tags/entry.js';
import type { Session } from './session.js';

const keyOf = ({ path, start = 0 }: Entry): string => `${start} ${path}`;

/** Returns the keys of the library's tracks that match. */
async function keysMatching(session: Session, query: string): Promise<Set<string>> {
  const keys = new Set<string>();
  for await (const batch of (await (await session.library()).entries({ query })) ?? [])
    for (const entry of batch) keys.add(keyOf(entry));
  return keys;
}

/** Returns the index of the first track that matches a query, from `from` on and wrapping around. */
export async function findInQueue(
  session: Session,
  query: string,
  from: number,
  isBackwards: boolean,
): Promise<number | undefined> {
  const terms = parseQuery(query);
  const matches = tagMatcher(terms);
  const libraryQuery = libraryQueryOf(terms);
  const keys = libraryQuery ? await keysMatching(session, libraryQuery) : undefined;
  const items = [...session.engine.order.items];
  const { length } = items;
  const slicer = new TimeSlicer(new AbortController().signal);
  for (let step = 0; step < length; step++) {
    if (slicer.isDue) await slicer.rest();
    const index = (from + (isBackwards ? length - step : step)) % length;
    const item = items[index];
    if (keys && !keys.has(keyOf(item.entry))) continue;
    if (matches({ ...item.tags, ...describeItem(item) })) return index;
  }
  return undefined;
}

import type { TimeSlicer } from '../system/time-slicer.js';
import { formatByName } from './kinds.js';
import { checkCount, LimitError, MAX_DEPTH } from './limits.js';
import type { List, PlaylistCache } from './playlist-cache.js';

/** Reading more nested lists than this in advance would delay the first sound. */
const MAX_LISTS_AHEAD = 200;

/**
 * Throws if nested lists multiply past the entry limit, without expanding them. The count may be
 * too low, never too high, and the limit is checked again during expansion.
 */
export async function refuseIfTooLarge(
  root: List,
  playlists: PlaylistCache,
  slicer: TimeSlicer,
): Promise<void> {
  const counts = new Map<string, number>();
  let opened = 0;

  async function countEntries(list: List, depth: number): Promise<number> {
    const known = counts.get(list.realPath);
    if (known !== undefined || depth > MAX_DEPTH) return known ?? 0;
    counts.set(list.realPath, 0);
    let total = 0;
    const nested = new Map<string, number>();
    for (let i = 0; i < list.items.length; i++) {
      const item = list.items[i];
      if (i % 256 === 0 && slicer.isDue) await slicer.rest();
      if (!formatByName(item.location)) {
        total++;
        continue;
      }
      if (!nested.has(item.location) && opened++ < MAX_LISTS_AHEAD * MAX_DEPTH) {
        const target = await playlists.locate(list, item);
        const isWanted = target?.kind === 'file' && counts.size < MAX_LISTS_AHEAD;
        const inner = isWanted
          ? await playlists.open(target.path).catch(rethrowLimitError)
          : undefined;
        nested.set(item.location, inner ? await countEntries(inner, depth + 1) : 0);
      }
      total += nested.get(item.location) ?? 0;
      checkCount(total);
    }
    checkCount(total);
    counts.set(list.realPath, total);
    return total;
  }

  await countEntries(root, 1);
}

/** Other errors are ignored here, and reported when the list is expanded. */
function rethrowLimitError(error: unknown): undefined {
  if (error instanceof LimitError) throw error;
  return undefined;
}

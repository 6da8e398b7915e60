/** The limit for one input, including all its nested lists. */
export const MOST_ENTRIES = 1_000_000;
export const MOST_DEPTH = 32;
/** Lists that include one another can multiply the work without adding entries. */
export const MOST_REPEATS = 100_000;
/** The limit on playlists that are downloaded because a remote playlist names them. */
export const MOST_FETCHES = 1000;
export const MOST_LINE_CHARACTERS = 32 * 1024;
export const MOST_GAP_SECONDS = 3600;
export const MOST_GAIN_DB = 100;

/** Aborts the whole input. Any other error skips only the list in which it occurs. */
export class LimitError extends Error {}

export function checkCount(entries: number): void {
  if (entries > MOST_ENTRIES) {
    throw new LimitError('it has more than the limit of 1,000,000 entries, nested lists included');
  }
}

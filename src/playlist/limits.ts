/** The limit for one input, including all its nested lists. */
export const MAX_ENTRIES = 1_000_000;
export const MAX_DEPTH = 32;
/** Lists that include one another can multiply the work without adding entries. */
export const MAX_REPEATS = 100_000;
/** The limit on playlists that are downloaded because a remote playlist names them. */
export const MAX_FETCHES = 1000;
export const MAX_LINE_CHARACTERS = 32 * 1024;
export const MAX_GAP_SECONDS = 3600;
export const MAX_GAIN_DB = 100;

/** Aborts the whole input. Any other error skips only the list in which it occurs. */
export class LimitError extends Error {}

export function checkCount(entries: number): void {
  if (entries > MAX_ENTRIES) {
    throw new LimitError('it has more than the limit of 1,000,000 entries, nested lists included');
  }
}

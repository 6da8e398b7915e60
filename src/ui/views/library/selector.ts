import { encodeTrackSet } from '../../../library/track-set.js';
import type { Cursor } from './cursor.js';
import type { Selection, Selector } from './enqueue.js';
import { formatCount } from './format.js';

/** Gives the queueing keys the artist, album, work or track under the cursor. */
export function selectorOf(cursor: Cursor): Selector {
  function selection(name: string, all: ArrayLike<number>, from = 0, to = all.length): Selection {
    const tracks = Int32Array.from(Array.prototype.slice.call(all, from, to));
    const { revision } = cursor.collection;
    return {
      label: `${name} (${formatCount(tracks.length, 'track')})`,
      count: tracks.length,
      tracks: { revision, set: encodeTrackSet(tracks), by: cursor.mode.by },
    };
  }

  function pickAll(): Selection {
    const { query, sections, collection } = cursor;
    const tracks = sections[0]?.tracks ?? [];
    const all = tracks.length === collection.length ? 'the whole library' : 'all that is listed';
    return selection(query ? `all that matches “${query}”` : all, tracks);
  }

  function pick(withFollowing: boolean): Selection | undefined {
    const { collection, outline, row, section } = cursor;
    const { name, tracks } = section;
    if (!row) return undefined;
    if (!cursor.isOnTracks) return name === undefined ? pickAll() : selection(name, tracks);
    const heading = row.work?.title ?? collection.albums[row.album].title;
    if (row.kind !== 'track') return selection(heading, tracks, row.from, row.to);
    const end = outline.row(outline.headingOf(cursor.results.selected))?.to ?? tracks.length;
    const picked = selection('', tracks, row.from, withFollowing ? end : row.to);
    const more = picked.count > 1 ? ` and ${picked.count - 1} more` : '';
    return { ...picked, label: (collection.track(tracks[row.from])?.title ?? 'the track') + more };
  }

  return { pick, pickAll, advance: () => cursor.advance() };
}

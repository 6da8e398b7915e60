// Queue entries on their way from the library to the audio thread. A batch holds a column for each
// field, and the texts that differ for every track as one string, which is split without copying.
import type { Entry } from '../tags/entry.js';
import type { Collection } from './collection.js';

export interface EntryBatch {
  /** Joined by NUL, which no path or tag holds. */
  paths: string;
  titles?: string;
  /** NaN stands for no duration. */
  durations?: Float64Array;
  /** Each run's artist and album hold from its place in the batch until the next run's. */
  runs: [from: number, artist?: string, album?: string][];
  sheets: [at: number, fromSheet: Omit<Entry, 'path'>][];
}

export function packEntries(
  collection: Collection,
  indexes: Int32Array,
  hasTags: boolean,
): EntryBatch {
  const joined = (name: 'path' | 'title'): string => {
    const { values, indexes: places } = collection.column(name);
    const texts = new Array<string | undefined>(indexes.length);
    for (let at = 0; at < texts.length; at++) texts[at] = values[places[indexes[at]]];
    return texts.join('\0');
  };
  const batch: EntryBatch = { paths: joined('path'), runs: [], sheets: [] };
  const [artists, albums] = [collection.column('artist'), collection.column('album')];
  const [sheets, durations] = [collection.column('fromSheet'), collection.column('duration')];
  if (hasTags)
    [batch.titles, batch.durations] = [joined('title'), new Float64Array(indexes.length)];
  for (let at = 0; at < indexes.length; at++) {
    const track = indexes[at];
    const fromSheet = sheets.at(track);
    if (fromSheet) batch.sheets.push([at, fromSheet]);
    if (!batch.durations) continue;
    batch.durations[at] = durations.at(track) ?? Number.NaN;
    const [artist, album, last] = [artists.at(track), albums.at(track), batch.runs.at(-1)];
    if (!last || last[1] !== artist || last[2] !== album) batch.runs.push([at, artist, album]);
  }
  return batch;
}

export function unpackEntries({ paths, titles, durations, runs, sheets }: EntryBatch): Entry[] {
  const names = titles?.split('\0');
  let run = 0;
  const entries = paths.split('\0').map((path, at): Entry => {
    if (!names || !durations) return { path };
    if (runs[run + 1]?.[0] === at) run++;
    const duration = Number.isNaN(durations[at]) ? undefined : durations[at];
    return { path, title: names[at], artist: runs[run][1], album: runs[run][2], duration };
  });
  for (const [at, fromSheet] of sheets) entries[at] = { ...fromSheet, ...entries[at] };
  return entries;
}

import { type SongTable, withFallback } from './song-table.js';

const NO_VALUE = [''];

/**
 * Groups songs by a tag, in the order of its values. A song is in the group of each value that it
 * has, and in that of the empty text if it has none.
 */
export function groupByTag(
  songs: SongTable,
  tag: string,
  members: ArrayLike<number>,
): [value: string, members: number[]][] {
  const { values, indexes } = withFallback(songs, tag);
  const groups = new Map<string, number[]>();
  for (let i = 0; i < members.length; i++) {
    const song = members[i];
    for (const value of indexes[song] > 0 ? values[indexes[song]] : NO_VALUE) {
      const group = groups.get(value);
      if (group) group.push(song);
      else groups.set(value, [song]);
    }
  }
  return [...groups.keys()].sort().map((value) => [value, groups.get(value) ?? []]);
}

import type { Collection } from '../../library/collection.js';
import type { SongTable } from './query/song-table.js';
import { joinLines, type Lines, line } from './reply.js';
import { durationLines, formatText, isoTime, rangeLine, TAG_NAMES } from './song.js';

type Part = (track: number) => Lines;

/** Neighbouring tracks share most of their values, so a part keeps the lines that it last made. */
function reusing(keyOf: (track: number) => number, make: Part): Part {
  let lastKey = Number.NaN;
  let lines = joinLines([]);
  return (track) => {
    const key = keyOf(track);
    if (key !== lastKey) lines = make(track);
    lastKey = key;
    return lines;
  };
}

/**
 * Returns a function that describes a track of the library as `songLines` does. It reads the
 * columns without building a track, which is several times faster in a long reply.
 */
export function trackLines(
  collection: Collection,
  table: SongTable,
  tags: ReadonlySet<string>,
): Part {
  const [starts, ends] = [collection.column('start'), collection.column('end')];
  const [formats, durations] = [collection.column('format'), collection.column('duration')];
  const secondOf = (track: number): number => Math.floor((table.modifiedMs(track) ?? 0) / 1000);
  const tagParts = TAG_NAMES.filter((tag) => tags.has(tag)).flatMap((tag) => {
    const { values, indexes } = table.column(tag);
    const make: Part = (track) => {
      const texts = values[indexes[track]];
      return texts.length === 1
        ? line(tag, texts[0])
        : joinLines(texts.map((text) => line(tag, text)));
    };
    return values.length > 1 ? [reusing((track) => indexes[track], make)] : [];
  });
  const parts: Part[] = [
    (track) => rangeLine(starts.at(track), ends.at(track)),
    reusing(secondOf, (track) => line('Last-Modified', isoTime(1000 * secondOf(track)))),
    reusing(
      (track) => formats.indexes[track],
      (track) => line('Format', formatText(formats.at(track))),
    ),
    ...tagParts,
    (track) => durationLines(durations.at(track)),
  ];
  return (track) => {
    let lines: string = line('file', table.uri(track));
    for (const part of parts) lines += part(track);
    return lines as Lines;
  };
}

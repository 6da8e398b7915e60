// Fits a cue sheet to the files that are really there.

import { basename } from 'node:path';
import { stat } from '../system/file-system.js';
import { CD_BYTES_PER_SECOND } from '../tags/entry.js';
import { readTags } from '../tags/read-tags.js';
import type { Tags } from '../tags/tags.js';
import type { Details, Item } from './formats/item.js';
import { isAudioName } from './kinds.js';

const TAGGED = [
  'title',
  'artist',
  'album',
  'albumArtist',
  'composer',
  'disc',
  'track',
  'year',
  'genre',
  'replayGain',
] as const;

/**
 * Ends a raw image's last track, since the image has no header to give its length. A sheet also
 * still says BINARY after its image was converted, and that file is not raw.
 */
export async function fitRawTrack(details: Details, path: string): Promise<void> {
  if (isAudioName(path)) details.rawFormat = undefined;
  else if (details.end === undefined) {
    const { size = 0 } = (await stat(path).catch(() => undefined)) ?? {};
    const seconds = (size - (size % 4)) / CD_BYTES_PER_SECOND;
    if (seconds > (details.start ?? 0)) details.end = seconds;
  }
}

function withoutTagged(details: Details, tags: Tags): Details {
  const rest = { ...details, start: undefined };
  for (const key of TAGGED) if (tags[key] !== undefined) rest[key] = undefined;
  // The album's artist would otherwise split the album from its other, tagged files.
  if (tags.album && tags.artist) rest.albumArtist = undefined;
  return rest;
}

/**
 * Returns the tracks to play for one file of a sheet that was found in a folder, where it is often
 * left over from ripping. A whole file keeps its own tags, and the sheet only fills in. There are no
 * tracks if the file merely has the name of an image that is gone, and is too short to be it.
 */
export async function tracksInFolder(path: string, items: Item[]): Promise<Item[]> {
  const { location, details = {} } = items[items.length - 1];
  if (details.rawFormat) return items;
  if (items.length === 1 && !details.start && details.end === undefined) {
    return [{ location, details: withoutTagged(details, await readTags(path, { isQuick: true })) }];
  }
  if (location.endsWith(basename(path))) return items;
  const { duration = Number.POSITIVE_INFINITY } = await readTags(path, { isQuick: true });
  return duration > (details.start ?? 0) ? items : [];
}

import { formatByName } from '../playlist/kinds.js';
import { causeOf } from '../system/errors.js';
import { stat } from '../system/file-system.js';
import { type Entry, isUrl } from '../tags/entry.js';
import { detailsOf, type TrackDetails } from '../tags/entry-tags.js';
import { readMetadata, readTags } from '../tags/read-tags.js';
import type { Tags } from '../tags/tags.js';
import { describeItem } from './item-tags.js';
import type { Item } from './queue.js';

const MAX_CHARACTERS = 1000;

/** Everything that is known of a track. What its playlist or cue sheet says overrides its tags. */
export interface FullDetails extends Omit<Tags, keyof TrackDetails>, TrackDetails {
  path: string;
  /** The track's place in the queue, if it was named by that. */
  id?: number;
  row?: number;
  start?: number;
  end?: number;
  codec?: string;
  /** In bits per second. */
  bitrate?: number;
  /** The file's size in bytes, and when it was last changed, in milliseconds since 1970. */
  size?: number;
  mtimeMs?: number;
  conductor?: string;
  label?: string;
  isrc?: string;
  copyright?: string;
  comment?: string;
  /** Why the track could not be read or played. */
  fault?: string;
}

/** Reads what the queue and the library do not keep. It throws unless `path` is a track's file. */
async function fileDetails(path: string): Promise<Partial<FullDetails>> {
  const file = await stat(path);
  if (!file.isFile()) throw new Error(file.isDirectory() ? 'it is a folder' : 'it is not a file');
  if (formatByName(path)) throw new Error('it is a playlist');
  const { common, format } = (await readMetadata(path, { skipCovers: true })) ?? {};
  const joined = (texts: (string | undefined)[] = []): string | undefined =>
    texts.filter(Boolean).join(', ').slice(0, MAX_CHARACTERS) || undefined;
  return {
    size: file.size,
    mtimeMs: file.mtimeMs,
    codec: format?.codec ?? format?.container,
    bitrate: format?.bitrate && Math.round(format.bitrate),
    conductor: joined(common?.conductor),
    label: joined(common?.label),
    isrc: joined(common?.isrc),
    copyright: joined([common?.copyright]),
    comment: joined(common?.comment?.map(({ text }) => text)),
  };
}

async function describe(item: Item, ofFile?: Partial<FullDetails>): Promise<FullDetails> {
  const { entry } = item;
  // The file is read again, since its tags may have been edited.
  const tags = { ...item.tags, ...(ofFile?.size && (await readTags(entry.path))) };
  const { id, missing, ...described } = describeItem({ ...item, tags });
  return {
    ...tags,
    ...described,
    ...detailsOf(entry, tags),
    replayGain: entry.replayGain ?? tags.replayGain,
    ...ofFile,
  };
}

/** Describes a track of the queue. A file that cannot be read gives a `fault`. */
export async function detailsOfItem(item: Item, row: number): Promise<FullDetails> {
  const { path } = item.entry;
  const ofFile = isUrl(path)
    ? undefined
    : await fileDetails(path).catch((error) => ({ fault: causeOf(error) }));
  return { id: item.id, row, ...(await describe(item, ofFile)) };
}

/** Describes a file, or a part of one. A URL is not fetched. */
export async function detailsOfEntry(entry: Entry): Promise<FullDetails> {
  const { path } = entry;
  const ofFile = isUrl(path)
    ? undefined
    : await fileDetails(path).catch((error) => {
        throw new Error(`there are no details of ${path}: ${causeOf(error)}`);
      });
  return describe({ id: 0, entry }, ofFile);
}

import { MAX_CHAPTERS, MAX_TAGS, type RawTag, type RawTags } from '../raw-tags.js';
import type { FileFacts, Reading } from './reading.js';
import { untilZero, utf8Tag } from './text.js';

/** The ids of elements, under the names that the Matroska specification gives them. */
const ID = {
  ...{ Segment: 0x18538067, Cluster: 0x1f43b675 },
  ...{ SeekHead: 0x114d9b74, Seek: 0x4dbb, SeekPosition: 0x53ac },
  ...{ Info: 0x1549a966, TimestampScale: 0x2ad7b1, Duration: 0x4489, Title: 0x7ba9 },
  ...{ Tracks: 0x1654ae6b, TrackEntry: 0xae, CodecDelay: 0x56aa },
  ...{ Tags: 0x1254c367, Tag: 0x7373, Targets: 0x63c0, TargetTypeValue: 0x68ca },
  ...{ TagChapterUID: 0x63c4, TagAttachmentUID: 0x63c6 },
  ...{ SimpleTag: 0x67c8, TagName: 0x45a3, TagString: 0x4487 },
  ...{ Chapters: 0x1043a770, EditionEntry: 0x45b9, EditionFlagDefault: 0x45db },
  ...{ ChapterAtom: 0xb6, ChapterTimeStart: 0x91, ChapterDisplay: 0x80, ChapString: 0x85 },
  ...{ ChapterFlagHidden: 0x98, ChapterFlagEnabled: 0x4598 },
};
const WANTED = [ID.SeekHead, ID.Info, ID.Tracks, ID.Tags, ID.Chapters];
const MAX_SECTIONS = 64;
const MAX_CHAPTER_DEPTH = 4;
const ALBUM_LEVEL = 50;
/** What names mean in a tag whose target is the album, when another tag describes the track. */
const OF_ALBUM: Record<string, string> = {
  TITLE: 'ALBUM',
  ARTIST: 'ALBUMARTIST',
  ARTISTSORT: 'ALBUMARTISTSORT',
  PART_NUMBER: 'DISC',
};

/** Parses an element's id and size, which each say their own length in their first byte. */
function headerAt(
  bytes: Buffer,
  at: number,
): { id: number; start: number; end: number } | undefined {
  const idBytes = Math.clz32(bytes[at]) - 23;
  const sizeBytes = Math.clz32(bytes[at + idBytes]) - 23;
  const start = at + idBytes + sizeBytes;
  if (idBytes > 4 || sizeBytes > 8 || start > bytes.length) return undefined;
  let size = bytes[at + idBytes] & (0xff >> sizeBytes);
  for (let i = at + idBytes + 1; i < start; i++) size = 256 * size + bytes[i];
  return { id: bytes.readUIntBE(at, idBytes), start, end: start + size };
}

function children(parent: Buffer | undefined, id: number): Buffer[] {
  const found: Buffer[] = [];
  if (!parent) return found;
  for (let child = headerAt(parent, 0); child; child = headerAt(parent, child.end)) {
    if (child.id === id && found.push(parent.subarray(child.start, child.end)) >= MAX_TAGS) break;
  }
  return found;
}

const child = (parent: Buffer | undefined, id: number): Buffer | undefined =>
  children(parent, id)[0];

const numberIn = (parent: Buffer | undefined, id: number): number | undefined =>
  child(parent, id)?.reduce((sum, byte) => 256 * sum + byte, 0);

function textIn(parent: Buffer | undefined, id: number, name: string): RawTag {
  return untilZero(utf8Tag(name, child(parent, id) ?? Buffer.alloc(0)));
}

function parseTags(sections: Buffer[]): RawTag[] {
  const [ofTrack, ofAlbum]: RawTag[][] = [[], []];
  for (const tag of sections.flatMap((section) => children(section, ID.Tag))) {
    const targets = child(tag, ID.Targets);
    if (numberIn(targets, ID.TagChapterUID) || numberIn(targets, ID.TagAttachmentUID)) continue;
    const level = numberIn(targets, ID.TargetTypeValue) ?? 0;
    if (level > ALBUM_LEVEL) continue;
    for (const simple of children(tag, ID.SimpleTag)) {
      const name = textIn(simple, ID.TagName, '').value.toUpperCase();
      (level === ALBUM_LEVEL ? ofAlbum : ofTrack).push(textIn(simple, ID.TagString, name));
    }
  }
  // Some programs put all of a track's tags at the album's level, with ALBUM among them.
  const isLayered =
    ofTrack.some(({ id }) => id === 'TITLE') && !ofAlbum.some(({ id }) => id === 'ALBUM');
  const renamed = ofAlbum.map((tag) => ({ ...tag, id: (isLayered && OF_ALBUM[tag.id]) || tag.id }));
  return [...ofTrack, ...renamed];
}

/** A chapter that holds others, such as a part of a book, gives way to them. */
function chaptersIn(parent: Buffer | undefined, depth = 0): NonNullable<RawTags['chapters']> {
  return children(parent, ID.ChapterAtom)
    .slice(0, MAX_CHAPTERS)
    .filter((atom) => !numberIn(atom, ID.ChapterFlagHidden))
    .filter((atom) => numberIn(atom, ID.ChapterFlagEnabled) !== 0)
    .flatMap((atom) => [
      ...(depth < MAX_CHAPTER_DEPTH ? chaptersIn(atom, depth + 1) : []),
      {
        start: (numberIn(atom, ID.ChapterTimeStart) ?? 0) / 1e9,
        title: textIn(child(atom, ID.ChapterDisplay), ID.ChapString, 'TITLE'),
      },
    ]);
}

function secondsOf(info: Buffer | undefined, tracks: Buffer | undefined): number | undefined {
  const float = child(info, ID.Duration);
  if (float?.length !== 4 && float?.length !== 8) return undefined;
  const ticks = float.length === 4 ? float.readFloatBE() : float.readDoubleBE();
  const delay = numberIn(child(tracks, ID.TrackEntry), ID.CodecDelay) ?? 0;
  return (ticks * (numberIn(info, ID.TimestampScale) ?? 1e6) - delay) / 1e9;
}

/** Reads the sections before the audio, and those after it that the file's index points to. */
function* readSections(segment: number, file: FileFacts): Reading<Map<number, Buffer[]>> {
  const sections = new Map<number, Buffer[]>(WANTED.map((id) => [id, []]));
  const positions = new Set([segment]);
  let count = 0;
  for (const position of positions) {
    if (++count > MAX_SECTIONS) break;
    const header = headerAt(yield [position, 12], 0);
    if (!header || header.id === ID.Cluster) continue;
    if (Number.isSafeInteger(header.end)) positions.add(position + header.end);
    if (!sections.has(header.id)) continue;
    const body = yield [position + header.start, header.end - header.start];
    sections.get(header.id)?.push(body);
    for (const seek of header.id === ID.SeekHead ? children(body, ID.Seek) : []) {
      const target = segment + (numberIn(seek, ID.SeekPosition) ?? 0);
      if (target < (file.size ?? 0)) positions.add(target);
    }
  }
  return sections;
}

/** Reads a Matroska or WebM file. */
export function* readMatroska(start: number, file: FileFacts, raw: RawTags): Reading<void> {
  const at = start + (headerAt(yield [start, 12], 0)?.end ?? 0);
  const segment = headerAt(yield [at, 12], 0);
  if (segment?.id !== ID.Segment) return;
  const sections = yield* readSections(at + segment.start, file);
  const [info, tracks, chapters] = [ID.Info, ID.Tracks, ID.Chapters].map(
    (id) => sections.get(id)?.[0],
  );
  raw.blocks.push(parseTags(sections.get(ID.Tags) ?? []), [textIn(info, ID.Title, 'TITLE')]);
  raw.duration = secondsOf(info, tracks);
  const editions = children(chapters, ID.EditionEntry);
  const chosen = editions.find((edition) => numberIn(edition, ID.EditionFlagDefault));
  raw.chapters = chaptersIn(chosen ?? editions[0]);
}

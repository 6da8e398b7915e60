import type { RawFormat } from '../../tags/entry.js';
import { parseGainNumber, type ReplayGain } from '../../tags/replay-gain.js';
import { checkCount, MAX_GAP_SECONDS } from '../limits.js';
import { type Details, eachLine, type Item, type ListText, quoted } from './item.js';

const CD_FRAMES_PER_SECOND = 75;
const AUDIO_SECTOR_BYTES = 2352;
const RAW_TYPES: Record<string, RawFormat> = { BINARY: 's16le', MOTOROLA: 's16be' };
const TEXT_KEYS = new Map<string, 'title' | 'artist' | 'composer'>([
  ['TITLE', 'title'],
  ['PERFORMER', 'artist'],
  ['SONGWRITER', 'composer'],
  ['COMPOSER', 'composer'],
]);
const GAIN_KEYS = new Map<string, keyof ReplayGain>([
  ['REPLAYGAIN_TRACK_GAIN', 'trackDb'],
  ['REPLAYGAIN_TRACK_PEAK', 'trackPeak'],
  ['REPLAYGAIN_ALBUM_GAIN', 'albumDb'],
  ['REPLAYGAIN_ALBUM_PEAK', 'albumPeak'],
]);

interface Index {
  file: SheetFile;
  sectors: number;
  line: number;
}

interface Track extends Details {
  isData?: boolean;
  sectorBytes?: number;
  firstIndex?: Index;
  /** The track's INDEX 01, or else its first index. */
  begins?: Index;
}

interface SheetFile {
  name: string;
  rawFormat?: RawFormat;
  /** The track that was open at the FILE line. */
  openTrack?: Track;
  tracks: Track[];
}

function splitWord(text: string): [word: string, rest: string] {
  const space = text.search(/\s|$/);
  return [text.slice(0, space).toUpperCase(), text.slice(space).trim()];
}

/** Cue sheets do not escape quotes inside a text, so only the outermost pair is removed. */
function unquoted(text: string): string {
  const last = text.lastIndexOf('"');
  return text[0] === '"' ? text.slice(1, last || undefined) : text;
}

/** Extracts the file name from the rest of a FILE line. */
export const cueFileName = (text: string): string =>
  text[0] === '"'
    ? unquoted(text)
    : text.replace(/\s(WAVE?|MP3|AIFF|FLAC|BINARY|MOTOROLA)$/i, '').trim();

/** Parses MM:SS:FF into sectors, of which a CD has 75 in a second. */
function parseTime(text: string): number | undefined {
  const [, minutes, seconds, frames] =
    /^(\d{1,6}):(\d\d?)[:.](\d\d?)$/.exec(text)?.map(Number) ?? [];
  if (!(frames < CD_FRAMES_PER_SECOND)) return undefined;
  return (minutes * 60 + seconds) * CD_FRAMES_PER_SECOND + frames;
}

function parseIndex(text: string, line: number): { index: number; sectors: number } {
  const [index, time] = splitWord(text);
  const sectors = parseTime(time);
  if (!/^\d+$/.test(index) || sectors === undefined) {
    throw new Error(`line ${line}: ${quoted(text)} is not an index and a time as MM:SS:FF`);
  }
  return { index: Number(index), sectors };
}

function parseTrack(text: string): Track {
  const sectorBytes = Number(/\/(2\d{3})\b/.exec(text)?.[1]) || undefined;
  return { isData: /\s(MODE|CDI)/i.test(text), track: numberIn(text), sectorBytes };
}

const numberIn = (text: string): number | undefined =>
  Number(/\d{1,4}/.exec(text)?.[0]) || undefined;

/** Takes what rippers write in REM lines, since the format has no commands for it. */
function addRemark([name, value]: [string, string], subject: Track): void {
  const key = GAIN_KEYS.get(name);
  const gain = key && parseGainNumber(value);
  if (key && gain !== undefined) subject.replayGain = { ...subject.replayGain, [key]: gain };
  else if (name === 'DISCNUMBER' || name === 'DISC') subject.disc = numberIn(value);
  else if (name === 'DATE') subject.year = Number(/[12]\d{3}/.exec(value)?.[0]) || undefined;
  else if (name === 'COMPOSER') subject.composer = unquoted(value).trim() || undefined;
  else if (name === 'GENRE') subject.genre = unquoted(value).trim() || undefined;
}

function detailsOf(track: Track, sheet: Track, start: number, end?: number): Details {
  const gains = sheet.replayGain ?? track.replayGain;
  return {
    title: track.title,
    artist: track.artist ?? sheet.artist,
    album: sheet.title,
    albumArtist: sheet.artist,
    composer: track.composer ?? sheet.composer,
    disc: track.disc ?? sheet.disc,
    track: track.track,
    year: track.year ?? sheet.year,
    genre: track.genre ?? sheet.genre,
    start,
    end,
    hasEmphasis: track.hasEmphasis ?? sheet.hasEmphasis,
    replayGain: gains && { ...sheet.replayGain, ...track.replayGain },
  };
}

/** Where a track's sectors start in the file of its INDEX 01, counting its INDEX 00 if that is there. */
const firstSector = ({ firstIndex, begins }: Track): number =>
  (firstIndex?.file === begins?.file ? firstIndex : begins)?.sectors ?? 0;

/** Cuts one file into its tracks. `followsData` means that a data track comes before the file. */
function* slicesOf(file: SheetFile, sheet: Track, followsData: boolean): Iterable<Details> {
  const { tracks, rawFormat } = file;
  // Data sectors may be stored shorter than audio sectors, which moves all that follows them.
  let shift = 0;
  for (const [i, track] of tracks.entries()) {
    const next = tracks.at(i + 1);
    const from = i === 0 && !followsData ? 0 : (track.begins?.sectors ?? 0);
    if (next?.begins && next.begins.sectors < from) {
      throw new Error(`line ${next.begins.line}: the time goes back`);
    }
    // A data track's pregap is data too, which would play as noise.
    const to = next?.isData ? Math.max(from, firstSector(next)) : next?.begins?.sectors;
    if (rawFormat && next && track.isData && track.sectorBytes) {
      const sectors = firstSector(next) - firstSector(track);
      shift += sectors * (1 - track.sectorBytes / AUDIO_SECTOR_BYTES);
    }
    if (track.isData || to === from) continue;
    const secondsAt = (sectors: number): number =>
      Math.max(0, sectors - shift) / CD_FRAMES_PER_SECOND;
    const { gapBefore, gapAfter } = track;
    const end = to === undefined ? undefined : secondsAt(to);
    yield { ...detailsOf(track, sheet, secondsAt(from), end), gapBefore, gapAfter, rawFormat };
  }
}

/**
 * Reads a cue sheet. Its tracks cover each file's audio completely: a track runs to the next
 * INDEX 01, and the first track in a file starts at the file's start.
 */
export async function readCue(text: ListText): Promise<Item[]> {
  const sheet: Track = {};
  const files: SheetFile[] = [];
  const tracks: Track[] = [];
  await eachLine(text, (line, number) => {
    const [command, rest] = splitWord(line);
    const [file, track] = [files.at(-1), tracks.at(-1)];
    const subject = track ?? sheet;
    const textKey = TEXT_KEYS.get(command);
    if (command === 'FILE' && cueFileName(rest) !== file?.name) {
      const rawFormat = RAW_TYPES[/["\s](BINARY|MOTOROLA)$/.exec(rest.toUpperCase())?.[1] ?? ''];
      checkCount(files.push({ name: cueFileName(rest), rawFormat, openTrack: track, tracks: [] }));
    } else if (command === 'TRACK') checkCount(tracks.push(parseTrack(rest)));
    else if (textKey) subject[textKey] = unquoted(rest).trim() || undefined;
    else if (command === 'REM') addRemark(splitWord(rest), subject);
    else if (command === 'FLAGS' && /\bPRE\b/i.test(rest)) subject.hasEmphasis = true;
    else if (track && (command === 'PREGAP' || command === 'POSTGAP')) {
      const seconds = (parseTime(rest) ?? Number.NaN) / CD_FRAMES_PER_SECOND;
      const key = command === 'PREGAP' ? 'gapBefore' : 'gapAfter';
      if (seconds <= MAX_GAP_SECONDS) track[key] = seconds || undefined;
      else
        text.warn(
          `line ${number}: ${quoted(rest)} is not MM:SS:FF within an hour; no gap is added`,
        );
    } else if (command === 'INDEX') {
      if (!file || !track) throw new Error(`line ${number}: INDEX needs a FILE and a TRACK first`);
      const { index, sectors } = parseIndex(rest, number);
      track.firstIndex ??= { file, sectors, line: number };
      if (index === 1 || !track.begins) track.begins = { file, sectors, line: number };
    }
  });
  await text.slicer.each(tracks, (track) => track.begins?.file.tracks.push(track));
  if (!tracks.some(({ begins }) => begins)) throw new Error('it has no TRACK with an INDEX');

  const items: Item[] = [];
  let followsData = false;
  for (const file of files) {
    const { name: location, rawFormat, openTrack = tracks[0] } = file;
    if (file.tracks.length === 0 && !openTrack.isData) {
      items.push({ location, details: { ...detailsOf(openTrack, sheet, 0), rawFormat } });
    }
    await text.slicer.each(slicesOf(file, sheet, followsData), (details) => {
      items.push({ location, details });
    });
    followsData = Boolean(file.tracks.at(-1)?.isData);
    if (text.slicer.isDue) await text.slicer.rest();
  }
  return items;
}

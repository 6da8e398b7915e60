import { parseGainNumber, type ReplayGain } from '../../tags/replay-gain.js';
import { checkCount } from '../limits.js';
import { type Details, eachLine, type Item, type ListText, quoted } from './item.js';

const CD_FRAMES_PER_SECOND = 75;
const GAIN_KEYS = new Map<string, keyof ReplayGain>([
  ['REPLAYGAIN_TRACK_GAIN', 'trackDb'],
  ['REPLAYGAIN_TRACK_PEAK', 'trackPeak'],
  ['REPLAYGAIN_ALBUM_GAIN', 'albumDb'],
  ['REPLAYGAIN_ALBUM_PEAK', 'albumPeak'],
]);

interface Track extends Details {
  isData?: boolean;
  /** The track's INDEX 01, or else its first index. */
  begins?: { file: SheetFile; seconds: number; line: number };
}

interface SheetFile {
  name: string;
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
  text[0] === '"' ? unquoted(text) : text.replace(/\s(WAVE?|MP3|AIFF|FLAC|BINARY)$/i, '').trim();

function parseIndex(text: string, line: number): { index: number; seconds: number } {
  const [, index, ...time] = /^(\d+)\s+(\d{1,6}):(\d\d?)[:.](\d\d?)$/.exec(text)?.map(Number) ?? [];
  const [minutes, seconds, frames] = time;
  if (index === undefined || frames >= CD_FRAMES_PER_SECOND) {
    throw new Error(`line ${line}: ${quoted(text)} is not an index and a time as MM:SS:FF`);
  }
  const total = (minutes * 60 + seconds) * CD_FRAMES_PER_SECOND + frames;
  return { index, seconds: total / CD_FRAMES_PER_SECOND };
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
  else if (name === 'GENRE') subject.genre = unquoted(value).trim() || undefined;
}

function detailsOf(track: Track, sheet: Track, start: number, end?: number): Details {
  const gains = sheet.replayGain ?? track.replayGain;
  return {
    title: track.title,
    artist: track.artist ?? sheet.artist,
    album: sheet.title,
    albumArtist: sheet.artist,
    disc: sheet.disc,
    track: track.track,
    year: track.year ?? sheet.year,
    genre: track.genre ?? sheet.genre,
    start,
    end,
    replayGain: gains && { ...sheet.replayGain, ...track.replayGain },
  };
}

/**
 * Reads a cue sheet. Its tracks cover each file completely: a track runs to the next INDEX 01, and
 * the first track in a file starts at the file's start.
 */
export async function readCue(text: ListText): Promise<Item[]> {
  const sheet: Track = {};
  const files: SheetFile[] = [];
  const tracks: Track[] = [];
  await eachLine(text, (line, number) => {
    const [command, rest] = splitWord(line);
    const [file, track] = [files.at(-1), tracks.at(-1)];
    const subject = track ?? sheet;
    if (command === 'FILE' && cueFileName(rest) !== file?.name) {
      checkCount(files.push({ name: cueFileName(rest), openTrack: track, tracks: [] }));
    } else if (command === 'TRACK') {
      checkCount(tracks.push({ isData: /\s(MODE|CDI)/i.test(rest), track: numberIn(rest) }));
    } else if (command === 'TITLE' || command === 'PERFORMER') {
      subject[command === 'TITLE' ? 'title' : 'artist'] = unquoted(rest).trim() || undefined;
    } else if (command === 'REM') {
      addRemark(splitWord(rest), subject);
    } else if (command === 'INDEX') {
      if (!file || !track) throw new Error(`line ${number}: INDEX needs a FILE and a TRACK first`);
      const { index, seconds } = parseIndex(rest, number);
      if (index === 1 || !track.begins) track.begins = { file, seconds, line: number };
    }
  });
  await text.slicer.each(tracks, (track) => track.begins?.file.tracks.push(track));
  if (!tracks.some(({ begins }) => begins)) throw new Error('it has no TRACK with an INDEX');

  const items: Item[] = [];
  for (const { name: location, openTrack = tracks[0], tracks: own } of files) {
    if (own.length === 0 && !openTrack.isData) {
      items.push({ location, details: detailsOf(openTrack, sheet, 0) });
    }
    await text.slicer.each(own.entries(), ([i, track]) => {
      const [start, next] = [i === 0 ? 0 : (track.begins?.seconds ?? 0), own[i + 1]?.begins];
      if (next && next.seconds < start) throw new Error(`line ${next.line}: the time goes back`);
      if (track.isData || next?.seconds === start) return;
      items.push({ location, details: detailsOf(track, sheet, start, next?.seconds) });
    });
    if (text.slicer.isDue) await text.slicer.rest();
  }
  return items;
}

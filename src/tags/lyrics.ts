import type { IAudioMetadata, ILyricsTag } from 'music-metadata';
import { type LyricLine, MAX_LINES, parseLrc } from './lrc.js';

const LYRICS_TAG = /^(USLT|ULT|©lyr|WM\/Lyrics|(TXXX:)?(USLT|(UN)?(SYNCED ?)?LYRICS(-\w+)?))$/i;
const SYLT_MPEG_FRAMES = 1;
/** The SYLT content types that hold words: other, lyrics and transcription. */
const SYLT_TEXT_TYPES = [0, 1, 2];

export const isTimed = (lines: readonly LyricLine[]): boolean => lines[0]?.seconds !== undefined;

/** Converts a SYLT frame. If any piece has a line break, pieces are syllables; otherwise, lines. */
function fromSylt({ syncText, timeStampFormat }: ILyricsTag, sampleRate = 44_100): LyricLine[] {
  const frameSeconds = (sampleRate < 32_000 ? 576 : 1152) / sampleRate;
  const unitSeconds = timeStampFormat === SYLT_MPEG_FRAMES ? frameSeconds : 0.001;
  const hasSyllables = syncText.some(({ text }) => /[\r\n]/.test(text));
  const lines: Required<LyricLine>[] = [];
  let hasEnded = true;
  for (const { text, timestamp = 0 } of syncText.slice(0, MAX_LINES)) {
    const seconds = timestamp * unitSeconds;
    if (hasEnded || /^[\r\n]/.test(text)) lines.push({ text: '', seconds, words: [] });
    const line = lines[lines.length - 1];
    line.words.push({ seconds, offset: line.text.length });
    line.text += text.slice(0, 1000).replace(/[\r\n]/g, '');
    hasEnded = !hasSyllables || /.[\r\n]+$/.test(text);
  }
  return lines
    .map(({ words, ...line }) => (words.length > 1 ? { ...line, words } : line))
    .sort((a, b) => a.seconds - b.seconds);
}

/** Reads lyrics from the raw tags, because music-metadata drops LRC's offset and repeated lines. */
export function taggedLyrics({ native, format }: IAudioMetadata): LyricLine[][] {
  return Object.values(native)
    .flat()
    .flatMap(({ id, value }) => {
      const tag: ILyricsTag = Object(value);
      if (id === 'SYLT' && tag.syncText && SYLT_TEXT_TYPES.includes(tag.contentType))
        return [fromSylt(tag, format.sampleRate)];
      const text = typeof value === 'string' ? value : tag.text;
      return LYRICS_TAG.test(id) && typeof text === 'string' ? [parseLrc(text)] : [];
    });
}

/**
 * The lines of a track that is `duration` long from `start` in its file, with times from its own
 * start. Plain lyrics cannot be cut, so a part of a file has none.
 */
export function linesOfPart(
  lines: LyricLine[],
  { start, duration = Number.POSITIVE_INFINITY }: { start?: number; duration?: number },
): LyricLine[] {
  if (start === undefined) return lines;
  // A cue sheet counts 75ths of a second, and LRC hundredths.
  const from = start - 0.01;
  return lines
    .filter(({ seconds }) => seconds !== undefined && seconds >= from && seconds < from + duration)
    .map(({ text, seconds = 0, words }) => ({
      text,
      seconds: seconds - start,
      words: words?.map((word) => ({ ...word, seconds: word.seconds - start })),
    }));
}

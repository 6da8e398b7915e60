import type { ReplayGain } from './replay-gain.js';
import type { AudioFormat } from './tags.js';

/** One value under its format's own name for it. A field with several values is several of these. */
export interface RawTag {
  id: string;
  value: string;
  /** The value's code page is unknown, and each of its characters stands for one byte. */
  isLegacy?: boolean;
}

/** What a format's reader found in a file, before `interpret` gives it a meaning. */
export interface RawTags {
  /** The file's tags, such as ID3v2, APE and ID3v1, with the most trusted first. */
  blocks: RawTag[][];
  chapters?: { start: number; title?: RawTag }[];
  duration?: number;
  format?: AudioFormat;
  /** The gains of ID3's RVA2 frames. */
  volumeAdjustment?: ReplayGain;
  /** The gain in an Opus header, which decoders always apply. */
  opusGainDb?: number;
  hasCueSheet?: boolean;
  /** Set when the reader leaves the rest of this kind of file to `completeRawTags`. */
  unfinished?: 'mp4' | 'ogg' | 'other';
}

/** Limits that only a damaged file reaches. What lies past them is left out. */
export const MAX_TAGS = 20_000;
export const MAX_CHAPTERS = 5000;
export const MAX_VALUE_BYTES = 16 * 1024;

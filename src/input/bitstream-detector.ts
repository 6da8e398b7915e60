// DTS CDs and S/PDIF captures store compressed surround sound as if it were 16-bit stereo PCM.
// Played as PCM it is full-scale noise, so every lossless stereo track is watched for it.
import { FrameQueue } from '../dsp/frame-queue.js';
import type { OpenTrack } from './open-track.js';

const CHUNK_FRAMES = 8192;
/** The longest distance between two headers, plus a header. E-AC-3 at high rates needs more. */
const PERIOD_FRAMES = 4100;
const MAX_LEADING_SILENCE_SECONDS = 10;

export interface Bitstream {
  readonly name: string;
  /** Whether the bytes of each word are swapped, as in a rip with the wrong byte order. */
  readonly isSwapped: boolean;
  /** The index of the header's first word, counting both channels of the frames held. */
  readonly word: number;
}

/** Each header is two sync words, and a third of which some bits are fixed. */
const HEADERS = [
  { name: 'DTS', words: [0x7ffe, 0x8001, 0xfc00], mask: 0xfc00 },
  { name: 'DTS', words: [0x1fff, 0xe800, 0x07f0], mask: 0xfff0 },
  { name: 'IEC 61937 (AC-3 or DTS)', words: [0xf872, 0x4e1f, 0], mask: 0x0080 },
];

const swap = (word: number): number => ((word << 8) | (word >> 8)) & 0xffff;
export const toWord = (sample: number): number => (sample * 32768) & 0xffff;

/** The second sync word by the first, in both byte orders. */
const SYNC_PAIRS = new Map<number, number>();
for (const { words } of HEADERS)
  SYNC_PAIRS.set(words[0], words[1]).set(swap(words[0]), swap(words[1]));
/** A header may start in either channel, so the left one may hold either of its sync words. */
const IS_SYNC_WORD = new Uint8Array(65_536);
for (const word of [...SYNC_PAIRS].flat()) IS_SYNC_WORD[word] = 1;

/** Single sync words are common in quiet music, so a pair is checked before any other work. */
const isSyncPair = (first: number, second: number): boolean =>
  IS_SYNC_WORD[first] === 1 && SYNC_PAIRS.get(first) === second;

function findSyncWord(left: Float32Array, from: number, to: number): number {
  for (let i = from; i < to; i++) if (IS_SYNC_WORD[toWord(left[i])]) return i;
  return -1;
}

/** Reads a stereo track ahead as far as it takes to tell PCM from a bitstream. */
export class BitstreamDetector {
  /** The frames that have been decoded and not yet passed on. */
  readonly held = new FrameQueue(2, 0);
  private readonly track: OpenTrack;
  private readonly period: number;
  private chunk?: Float32Array[];
  /** How many of the frames held are known to be PCM. */
  private cleared = 0;
  private ending?: { error?: unknown };

  constructor(track: OpenTrack) {
    this.track = track;
    this.period = track.format.sampleRate > 48_000 ? 2 * PERIOD_FRAMES : PERIOD_FRAMES;
  }

  /** Finds a bitstream at the track's start, which may be in mid-frame or after some silence. */
  async findAtStart(skipsSilence: boolean): Promise<Bitstream | undefined> {
    const { held } = this;
    const limit = skipsSilence ? MAX_LEADING_SILENCE_SECONDS * this.track.format.sampleRate : 0;
    let silent = 0;
    while (silent < limit && (await this.hold(silent + 1))) {
      const [left, right] = held.channels;
      while (silent < held.length && !left[held.start + silent] && !right[held.start + silent]) {
        silent++;
      }
      if (silent < held.length) break;
    }
    await this.hold(silent + this.period);
    this.cleared = silent;
    return this.clear(Math.min(held.length, silent + this.period));
  }

  /** Reads like `OpenTrack.read`, but rejects where a bitstream begins. */
  async read(into: Float32Array[]): Promise<number> {
    const { held } = this;
    if (held.length === 0) {
      const frames = await this.readUnchecked(into);
      if (!this.mayHoldHeader(into, frames)) return frames;
      held.push(into, frames);
    }
    const found = this.cleared === 0 && (await this.clear(Math.min(held.length, into[0].length)));
    if (found && this.cleared === 0) {
      throw new Error(`it goes on as ${found.name} data, which would play as noise`);
    }
    const frames = Math.min(this.cleared, into[0].length);
    held.shift(into, frames);
    this.cleared -= frames;
    return frames;
  }

  /** Reads the frames held and then the rest, whatever they are. */
  async readUnchecked(into: Float32Array[]): Promise<number> {
    const frames = Math.min(this.held.length, into[0].length);
    if (frames > 0) this.held.shift(into, frames);
    else if (!this.ending) return this.track.read(into);
    else if (this.ending.error) throw this.ending.error;
    return frames;
  }

  private mayHoldHeader([left, right]: Float32Array[], frames: number): boolean {
    if (frames > 0 && SYNC_PAIRS.has(toWord(right[frames - 1]))) return true;
    for (let i = findSyncWord(left, 0, frames); i >= 0; i = findSyncWord(left, i + 1, frames)) {
      const word = toWord(left[i]);
      if (isSyncPair(word, toWord(right[i]))) return true;
      if (i > 0 && isSyncPair(toWord(right[i - 1]), word)) return true;
    }
    return false;
  }

  /** Decodes until `frames` are held. Resolves to false if the track ends first. */
  private async hold(frames: number): Promise<boolean> {
    while (this.held.length < frames && !this.ending) {
      this.chunk ??= [new Float32Array(CHUNK_FRAMES), new Float32Array(CHUNK_FRAMES)];
      try {
        const count = await this.track.read(this.chunk);
        this.held.push(this.chunk, count);
        if (count === 0) this.ending = {};
      } catch (error) {
        this.ending = { error };
      }
    }
    return this.held.length >= frames;
  }

  private wordAt(index: number): number {
    const { channels, start, length } = this.held;
    return index < 2 * length ? toWord(channels[index & 1][start + (index >> 1)]) : -1;
  }

  private headerAt(word: number): Bitstream | undefined {
    if (!isSyncPair(this.wordAt(word), this.wordAt(word + 1))) return undefined;
    for (const isSwapped of [false, true]) {
      const [a, b, c] = [0, 1, 2]
        .map((i) => this.wordAt(word + i))
        .map((w) => (isSwapped ? swap(w) : w));
      const header = HEADERS.find(
        ({ words, mask }) => a === words[0] && b === words[1] && (c & mask) === words[2],
      );
      if (header) return { name: header.name, isSwapped, word };
    }
    return undefined;
  }

  /** Advances `cleared` to `frames`, or to the first header that a second one confirms. */
  private async clear(frames: number): Promise<Bitstream | undefined> {
    for (let word = 2 * this.cleared; word < 2 * frames; word++) {
      if (!IS_SYNC_WORD[this.wordAt(word)]) continue;
      if (word + 4 > 2 * this.held.length) await this.hold((word >> 1) + 3);
      const header = this.headerAt(word);
      if (!header) continue;
      await this.hold((word >> 1) + this.period);
      for (let next = word + 4; next < word + 2 * this.period; next++) {
        if (this.headerAt(next)?.name !== header.name) continue;
        this.cleared = word >> 1;
        return header;
      }
    }
    this.cleared = frames;
    return undefined;
  }
}

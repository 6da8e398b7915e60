import type { SequencerTrack } from '../chain/midi/sequencer.js';
import { FrameQueue } from '../dsp/frame-queue.js';
import type { Format } from '../plugin/index.js';
import type { Cursor } from '../queue/queue.js';
import { type Entry, isUrl } from '../tags/entry.js';
import type { GrowingFile } from './growing-file.js';
import { LOOP_FADE_SECONDS } from './loop.js';
import type { OpenTrack } from './open-track.js';

const CHUNK_FRAMES = 16_384;
export const AHEAD_SECONDS = 5;
/** Keeps the read-ahead of many channels at a high rate within 16 MB. */
const MAX_AHEAD_SAMPLES = 4_000_000;
/** A network stream buffers this much at its start and after running empty, to avoid stutter. */
const PREBUFFER_SECONDS = 1;
/** A decoder may garble this much at the end of a partial file, where a packet is cut in two. */
const DOUBTFUL_FRAMES = 8192;

export interface ReaderEvents {
  /** How many seconds to read ahead in addition to `AHEAD_SECONDS`. */
  extraSeconds(): number;
  /** Called when more audio has been decoded, or the end was reached. */
  onProgress(): void;
  /** Called when decoding fails. The audio decoded so far still plays. */
  onError(error: unknown): void;
}

/** Decodes one entry ahead of playback, in its own format, with the silent gaps around it. */
export class TrackReader {
  readonly cursor: Cursor;
  /** It is replaced when the file turns out to have grown. */
  track: OpenTrack;
  readonly format: Format;
  readonly audio: FrameQueue;
  /** The time of the first frame within the entry. It is negative if a gap comes first. */
  readonly startSeconds: number;
  /** Whether the whole entry has been decoded. */
  isComplete = false;
  totalFrames = 0;
  /** Whether this reader repeats a part of the track before it, as an A–B loop does. */
  isLoopPass = false;
  /** Whether another pass of a loop follows this reader. */
  isLooping = false;
  onClose: () => void = () => {};
  private readonly events: ReaderEvents;
  private readonly file: GrowingFile | undefined;
  /** The frames of the track from which, and up to which, this reader has decoded. */
  private readonly decoded: { from: number; to: number };
  private readonly chunk: Float32Array[];
  private framesLeft: { before: number; slice: number; after: number };
  private isReading = false;
  private isPrebuffering: boolean;
  private ownsTrack = true;
  private reachedSliceEnd = false;
  private consumedFrames = 0;
  /** The value of `consumedFrames` at which the next pass of a loop takes over. */
  private loopEndFrame = Number.POSITIVE_INFINITY;

  /** `track` must be positioned `seconds` into the entry. */
  constructor(
    cursor: Cursor,
    track: OpenTrack,
    seconds: number,
    events: ReaderEvents,
    file?: GrowingFile,
  ) {
    const {
      start = 0,
      end = Number.POSITIVE_INFINITY,
      gapBefore = 0,
      gapAfter = 0,
    } = cursor.item.entry;
    const frameAt = (time: number): number => Math.round(time * track.format.sampleRate);
    this.cursor = cursor;
    this.track = track;
    this.format = track.format;
    this.events = events;
    this.file = file;
    this.decoded = { from: frameAt(start + seconds), to: frameAt(start + seconds) };
    this.audio = new FrameQueue(this.format.channels);
    this.chunk = this.audio.channels.map(() => new Float32Array(CHUNK_FRAMES));
    this.startSeconds = seconds > 0 ? seconds : -gapBefore;
    this.isPrebuffering = Boolean(track.isLive);
    this.framesLeft = {
      before: seconds > 0 ? 0 : frameAt(gapBefore),
      slice: Math.max(0, frameAt(end) - frameAt(start + seconds)),
      after: frameAt(gapAfter),
    };
  }

  get entry(): Entry {
    return this.cursor.item.entry;
  }

  /** The entry's length in seconds, if known. */
  get duration(): number | undefined {
    const { start = 0, end = this.track.duration } = this.entry;
    return end === undefined ? undefined : Math.max(0, end - start);
  }

  /** The frames at the start of `audio` that may be played now. */
  get readyFrames(): number {
    return this.isPrebuffering ? 0 : this.bufferedFrames;
  }

  /** The decoded frames that are still to be played. Those after a loop's end are not. */
  get bufferedFrames(): number {
    return Math.min(this.audio.length, this.loopEndFrame - this.consumedFrames);
  }

  /** Whether everything has been played. At a loop's end, the audio for its fade must be there. */
  get isExhausted(): boolean {
    if (this.bufferedFrames > 0) return false;
    return this.isComplete || this.bufferedSeconds >= LOOP_FADE_SECONDS;
  }

  get bufferedSeconds(): number {
    return this.audio.length / this.format.sampleRate;
  }

  /** Describes the entry's notes and tempo to the sequencer, given its first frame's marker. */
  sequenceAt(marker: number): SequencerTrack {
    const { start = 0, end = Number.POSITIVE_INFINITY } = this.entry;
    const { score } = this.track;
    const { sampleRate } = this.format;
    // An audio track counts beats from the entry's start; a MIDI score, from the file's start.
    const fromSeconds = score ? start : 0;
    const seconds = Math.round((fromSeconds + this.startSeconds) * sampleRate) / sampleRate;
    const toSeconds = Math.min(end, this.track.duration ?? end);
    return { marker, seconds, fromSeconds, toSeconds, score, bpm: this.cursor.item.tags?.bpm };
  }

  /** Starts decoding. Resolves after the first chunk, and rejects if that cannot be read. */
  async start(): Promise<void> {
    await this.readChunk();
    void this.fill();
  }

  /**
   * Makes the reader end `seconds` into the entry, or with undefined at the entry's end again. If
   * that time has gone by, it ends at once with `endsIfPassed`, and otherwise plays on.
   */
  setLoopEnd(seconds: number | undefined, endsIfPassed: boolean): void {
    const { start = 0 } = this.entry;
    const frameAt = (time: number): number => Math.round((start + time) * this.format.sampleRate);
    const frame = frameAt(seconds ?? Number.POSITIVE_INFINITY) - frameAt(this.startSeconds);
    const lateFrame = endsIfPassed ? this.consumedFrames : Number.POSITIVE_INFINITY;
    this.isLooping = seconds !== undefined;
    this.loopEndFrame = frame >= this.consumedFrames ? frame : lateFrame;
  }

  consume(frames: number): void {
    this.consumedFrames += frames;
    this.audio.drop(frames);
    if (this.audio.length === 0 && !this.isComplete) this.isPrebuffering = isUrl(this.entry.path);
    // Reading in bursts wakes the decoder less often.
    if (this.bufferedSeconds < this.aheadSeconds(0.8)) void this.fill();
  }

  /**
   * Passes the open decoder on to the next slice of the same file, if this slice was read to its
   * end.
   */
  handOver(): OpenTrack | undefined {
    if (!this.ownsTrack || !this.reachedSliceEnd) return undefined;
    this.ownsTrack = false;
    return this.track;
  }

  async close(): Promise<void> {
    this.isComplete = true;
    this.onClose();
    if (!this.ownsTrack) return;
    this.ownsTrack = false;
    await this.track.close();
  }

  private aheadSeconds(fraction: number): number {
    const { sampleRate, channels } = this.format;
    const usual = Math.min(AHEAD_SECONDS, MAX_AHEAD_SAMPLES / sampleRate / channels);
    return fraction * usual + this.events.extraSeconds();
  }

  private async fill(): Promise<void> {
    if (this.isReading) return;
    this.isReading = true;
    while (!this.isComplete && this.bufferedSeconds < this.aheadSeconds(1)) {
      try {
        await this.readChunk();
      } catch (error) {
        if (!this.isComplete) this.events.onError(error);
        this.framesLeft.slice = 0;
      }
      this.events.onProgress();
    }
    this.isReading = false;
  }

  /** Decodes up to `wanted` frames into `chunk`. At the end of a file that has grown, it goes on. */
  private async decode(wanted: number): Promise<number> {
    const into = this.chunk.map((channel) => channel.subarray(0, wanted));
    for (;;) {
      try {
        const frames = await this.track.read(into);
        if (frames > 0) return frames;
      } catch (error) {
        if (await this.followGrowth(true)) continue;
        throw error;
      }
      if (!(await this.followGrowth(false))) return 0;
    }
  }

  /** Moves to a new decoder if the file has become longer, and resolves to whether it has. */
  private async followGrowth(breaksOff: boolean): Promise<boolean> {
    const { file, audio, decoded, track } = this;
    const spareSeconds = (): number => this.bufferedSeconds;
    while (
      await file?.waitForMore({ breaksOff, spareSeconds, isCancelled: () => this.isComplete })
    ) {
      const doubtful = Math.min(DOUBTFUL_FRAMES, audio.length, decoded.to - decoded.from);
      audio.end -= doubtful;
      decoded.to -= doubtful;
      this.totalFrames -= doubtful;
      this.framesLeft.slice += doubtful;
      const longer = await file?.reopen(track, decoded.to / this.format.sampleRate);
      if (!longer) continue;
      const isClosed = this.isComplete;
      if (!isClosed) this.track = longer;
      await (isClosed ? longer : track).close();
      const { tags } = this.cursor.item;
      if (tags) tags.duration = longer.duration;
      return !isClosed;
    }
    return false;
  }

  private async readChunk(): Promise<void> {
    const left = this.framesLeft;
    const part = (['before', 'slice', 'after'] as const).find((name) => left[name] > 0);
    if (part) {
      let frames = Math.min(left[part], CHUNK_FRAMES);
      if (part === 'slice') {
        frames = await this.decode(frames);
        this.decoded.to += frames;
        this.audio.push(this.chunk, frames);
        this.reachedSliceEnd = frames === left.slice;
      } else {
        this.audio.pushSilence(frames);
      }
      left[part] = frames === 0 ? 0 : left[part] - frames;
      this.totalFrames += frames;
    }
    if (left.before + left.slice + left.after === 0) this.isComplete = true;
    if (this.isComplete || this.bufferedSeconds >= PREBUFFER_SECONDS) this.isPrebuffering = false;
  }
}

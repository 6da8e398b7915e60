import { causeOf } from '../../system/errors.js';
import { PermanentError } from '../faults.js';
import { inSeconds, type StallTimeout } from '../stall-timeout.js';
import { Demuxer, type SegmentAudio } from './demux.js';
import { SegmentDownloader } from './download.js';
import type { MediaList } from './media-list.js';
import type { MediaPlaylist, Segment } from './playlist.js';

/** Live playback starts this many target durations before the end, as RFC 8216 asks. */
const LIVE_DELAY_TARGETS = 3;
/** This much is decoded and dropped before the target of a seek, for the decoder to settle. */
const PRE_ROLL_SECONDS = 0.5;
const ATTEMPTS = 3;
/** A stream that has not played yet is given up after this many lost segments in a row. */
const MAX_LOST_AT_START = 3;
const MAX_LOST_ON_DEMAND = 10;

export interface LoadedSegment extends SegmentAudio {
  readonly seconds: number;
  readonly isDiscontinuous: boolean;
}

interface ReaderContext {
  /** Times the requests. It always runs, since segments are downloaded before they are needed. */
  readonly stallTimeout: StallTimeout;
  /** How long the player has waited for audio in all. */
  waitedMs(): number;
  warn(text: string): void;
  inform(text: string): void;
}

function liveStart({ segments, targetSeconds }: MediaPlaylist): number | undefined {
  let seconds = 0;
  const start = segments.findLast((segment) => {
    seconds += segment.seconds;
    return seconds >= LIVE_DELAY_TARGETS * targetSeconds;
  });
  return (start ?? segments[0])?.sequence;
}

/** Delivers a stream's segments in order, one download ahead, and passes over those that are lost. */
export class SegmentReader {
  readonly isLive: boolean;
  readonly duration?: number;
  /** Where in a stream on demand the first segment that is delivered starts. */
  startSeconds = 0;
  /** Why a segment was first lost, if one was. */
  firstLoss?: unknown;
  readonly #list: MediaList;
  readonly #context: ReaderContext;
  readonly #downloader: SegmentDownloader;
  readonly #demuxer = new Demuxer();
  /** The number of the next segment to download. */
  #sequence?: number;
  #hasJumped = false;
  #hasStarted = false;
  #waitedAtLastSegmentMs = 0;
  #ahead?: Promise<LoadedSegment | undefined>;

  constructor(list: MediaList, startSeconds: number, context: ReaderContext) {
    this.#list = list;
    this.#context = context;
    this.#downloader = new SegmentDownloader(context.stallTimeout);
    this.isLive = !list.playlist.isComplete;
    if (this.isLive) return;
    const { segments } = list.playlist;
    this.duration = segments.reduce((sum, { seconds }) => sum + seconds, 0);
    // The last segment alone may be too short for a decoder to recognise.
    const from = Math.max(0, Math.min(startSeconds, this.duration) - PRE_ROLL_SECONDS);
    let seconds = 0;
    for (const segment of segments) {
      if (seconds > from) break;
      this.#sequence = segment.sequence;
      this.startSeconds = seconds;
      seconds += segment.seconds;
    }
  }

  /** Resolves to the next segment, or to undefined at the end. */
  async next(): Promise<LoadedSegment | undefined> {
    const segment = await (this.#ahead ?? this.#load());
    this.#ahead = segment ? this.#load() : Promise.resolve(undefined);
    this.#ahead.catch(() => {});
    return segment;
  }

  async #load(): Promise<LoadedSegment | undefined> {
    const { stallTimeout, warn } = this.#context;
    for (let lost = 0; ; ) {
      const segment = await this.#nextListed();
      if (!segment) return undefined;
      try {
        if (!segment.isGap) return await this.#download(segment);
      } catch (error) {
        stallTimeout.signal.throwIfAborted();
        const isTemporary = !(error instanceof PermanentError);
        // If the playlist cannot be had either, the network is down and the segment is not lost.
        if (this.#hasStarted && (isTemporary || this.isLive) && (await this.#reload())) continue;
        const most = this.isLive ? Infinity : MAX_LOST_ON_DEMAND;
        if (++lost >= (this.#hasStarted ? most : MAX_LOST_AT_START)) throw error;
        this.#giveUpIfDue(error);
        this.firstLoss ??= error;
        if (lost === 1) warn(`${causeOf(error)}; skipping a segment`);
      }
      if (!this.#hasStarted) this.startSeconds += segment.seconds;
      this.#sequence = segment.sequence + 1;
    }
  }

  async #download(segment: Segment): Promise<LoadedSegment> {
    const { stallTimeout } = this.#context;
    const isDiscontinuous = segment.isDiscontinuous || this.#hasJumped;
    // A broadcast is only a few segments ahead of the listener, so it cannot wait long for one.
    const isUrgent = this.isLive && this.#hasStarted;
    const answerMs = isUrgent
      ? Math.max(stallTimeout.timeouts.rangeStallMs, Math.round(1000 * segment.seconds))
      : undefined;
    const deadlineMs = performance.now() + (answerMs ?? Infinity);
    for (let attempt = 0; ; attempt++) {
      if (isDiscontinuous || attempt > 0) this.#downloader.forget();
      try {
        const header = segment.map ? [await this.#downloader.headerAt(segment.map)] : [];
        const bytes = Buffer.concat([...header, await this.#downloader.bytesOf(segment, answerMs)]);
        const audio = this.#demuxer.demux(bytes);
        this.#sequence = segment.sequence + 1;
        this.#hasJumped = false;
        this.#hasStarted = true;
        this.#waitedAtLastSegmentMs = this.#context.waitedMs();
        return { ...audio, seconds: segment.seconds, isDiscontinuous };
      } catch (error) {
        // Even a 404 is tried again: a cache may list a segment a moment before it has it.
        if (attempt + 1 === ATTEMPTS || performance.now() >= deadlineMs) throw error;
        await stallTimeout.backOff(attempt);
      }
    }
  }

  /** Returns the playlist's entry for the next segment, and waits for a live one to be added. */
  async #nextListed(): Promise<Segment | undefined> {
    for (let since = performance.now(), isStuck = false; ; ) {
      const { playlist } = this.#list;
      const { segments, targetSeconds } = playlist;
      this.#sequence ??= liveStart(playlist);
      let index = (this.#sequence ?? 0) - (segments[0]?.sequence ?? 0);
      // A cache may serve a playlist that is a little old. One far behind has begun counting again.
      const hasRestarted = index > (isStuck ? 1 : 2) * segments.length;
      if (segments.length > 0 && (index < 0 || hasRestarted)) {
        this.#sequence = liveStart(playlist) ?? 0;
        this.#hasJumped = true;
        index = this.#sequence - segments[0].sequence;
        this.#context.inform('the broadcast has moved on; rejoining it');
      }
      if (index < segments.length && index >= 0) return segments[index];
      if (playlist.isComplete) return undefined;
      isStuck = performance.now() - since > 1000 * LIVE_DELAY_TARGETS * targetSeconds;
      if (isStuck) {
        const silence = new Error('the station adds no segments to its playlist');
        if (!this.#hasStarted) throw this.firstLoss ?? silence;
        this.#giveUpIfDue(silence);
        since = performance.now();
      }
      await this.#list.untilReloadIsDue();
      await this.#reload(isStuck);
    }
  }

  /** Reloads the playlist, however many attempts it takes. Resolves to whether any of them failed. */
  async #reload(fromStart = false): Promise<boolean> {
    const { stallTimeout, warn, inform } = this.#context;
    for (let attempt = 0; ; attempt++) {
      try {
        await this.#list.reload(fromStart || attempt % 2 === 1);
        if (attempt > 0) inform('reconnected');
        return attempt > 0;
      } catch (error) {
        stallTimeout.signal.throwIfAborted();
        if (!this.#hasStarted) throw error;
        if (attempt === 0) warn(`${causeOf(error)}; reconnecting`);
        this.#giveUpIfDue(error);
        await stallTimeout.backOff(attempt);
      }
    }
  }

  #giveUpIfDue(cause: unknown): void {
    const { radioGiveUpMs, fileGiveUpMs } = this.#context.stallTimeout.timeouts;
    const limitMs = this.isLive ? radioGiveUpMs : fileGiveUpMs;
    if (this.#context.waitedMs() - this.#waitedAtLastSegmentMs < limitMs) return;
    throw new Error(`${causeOf(cause)}; gave up after ${inSeconds(limitMs)}`);
  }
}

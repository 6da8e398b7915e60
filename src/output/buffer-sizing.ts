import { SchedulingJitter } from './scheduling-jitter.js';

/** The size of the output buffer, unless the user chooses one. */
const DEFAULT_SECONDS = 0.075;
/** Fraction of the buffer to refill at once. Each wake-up costs far more CPU than the samples do. */
const REFILL_FRACTION = 0.4;
/** The same fraction for the idle depth. */
const IDLE_REFILL_FRACTION = 0.3;
/** Each underrun multiplies the size by this factor, up to `MAX_GROWN_SECONDS`. */
const GROWTH_FACTOR = 1.5;
const MAX_GROWN_SECONDS = 0.5;
/** The size while something blocks the thread, such as a plugin that is loading. */
export const DEEP_SECONDS = 0.25;
/** The code of a plugin that has just started is slow for about this long. */
const WARM_UP_MS = 1500;
/** On a busy machine the buffer grows, in steps, until it covers this many times the jitter. */
const JITTER_FACTOR = 5;
const JITTER_STEP_SECONDS = 0.025;
/** An output may report an underrun this long after it happened. */
const UNDERRUN_REPORT_DELAY_MS = 400;

interface BufferSizingContext {
  /** The size that the user chose. Jitter does not change it, but underruns still do. */
  bufferSeconds?: number;
  resize(seconds: number): void;
  trace(text: string): void;
}

/** Decides how much audio the device keeps queued: little at first, and more when there is cause. */
export class BufferSizing {
  /** The size without the temporary additions for jitter and for blocking work. */
  baseSeconds: number;
  underruns = 0;
  private readonly context: BufferSizingContext;
  private readonly jitter = new SchedulingJitter();
  private jitterSeconds = 0;
  private deepRequests = 0;
  private warmUpTimer: NodeJS.Timeout | undefined;
  private idleSeconds = 0;
  private wasIdle = false;
  /** The short size that the device was last given. */
  private givenSeconds = 0;
  private filledAtMs = Number.NEGATIVE_INFINITY;
  private starvedAtMs = Number.NEGATIVE_INFINITY;
  private interruptedAtMs = Number.NEGATIVE_INFINITY;

  constructor(context: BufferSizingContext) {
    this.context = context;
    this.baseSeconds = context.bufferSeconds ?? DEFAULT_SECONDS;
  }

  get isAutomatic(): boolean {
    return this.context.bufferSeconds === undefined;
  }

  get isIdle(): boolean {
    return this.idleSeconds > 0;
  }

  /** The size apart from the idle depth. */
  get shortSeconds(): number {
    return Math.max(
      this.baseSeconds + this.jitterSeconds,
      this.deepRequests > 0 || this.warmUpTimer ? DEEP_SECONDS : 0,
    );
  }

  /** The least that a short buffer holds, which is just before a refill. */
  get lowSeconds(): number {
    return this.shortSeconds - REFILL_FRACTION * this.baseSeconds;
  }

  /** The time until the next refill. An output may keep less than the idle depth that it is asked for. */
  refillMs(queuedSeconds: number): number {
    const idleRefill = IDLE_REFILL_FRACTION * this.idleSeconds;
    const spare = Math.min(idleRefill, queuedSeconds - (this.idleSeconds - idleRefill));
    return 1000 * Math.max(REFILL_FRACTION * this.baseSeconds, spare);
  }

  /** Sets the size for a player in which nothing is being changed, or 0 for the short size. */
  setIdleDepth(seconds: number): void {
    if (seconds === this.idleSeconds) return;
    this.idleSeconds = seconds;
    this.resize();
  }

  /** Raises the size to at least `DEEP_SECONDS`, until the returned function is called. */
  deepen(): () => void {
    if (this.deepRequests++ === 0) this.resize();
    return () => {
      if (--this.deepRequests === 0) this.resize();
    };
  }

  /**
   * Raises an automatic size to `DEEP_SECONDS` while plugins warm up. Late refills still count in
   * that time, so that on a busy machine the size does not then fall too far.
   */
  deepenForWarmUp(): void {
    if (!this.isAutomatic) return;
    clearTimeout(this.warmUpTimer);
    this.warmUpTimer = setTimeout(() => {
      this.warmUpTimer = undefined;
      this.resize();
    }, WARM_UP_MS).unref();
    this.resize();
  }

  /** A device was opened, with a buffer of `baseSeconds`. */
  noteOpened(): void {
    this.jitterSeconds = 0;
    this.givenSeconds = this.baseSeconds;
    this.idleSeconds = 0;
    this.filledAtMs = Number.NEGATIVE_INFINITY;
  }

  /** The device's buffer is full. If refills come late, it grows before an underrun can happen. */
  noteFilled(): void {
    if (!this.isAutomatic) return;
    const [previousMs, nowMs] = [this.filledAtMs, performance.now()];
    this.filledAtMs = nowMs;
    // An idle refill says nothing about the machine, but earlier delays still age.
    const isMeasured = !this.isIdle && !this.wasIdle;
    this.wasIdle = this.isIdle;
    if (this.deepRequests > 0 || previousMs <= Math.max(this.interruptedAtMs, this.starvedAtMs))
      return;
    const lateMs = isMeasured ? nowMs - previousMs - this.refillMs(0) : 0;
    const lateSeconds = this.jitter.note(nowMs, lateMs) / 1000;
    const shortfall = JITTER_FACTOR * lateSeconds - (1 - REFILL_FRACTION) * this.baseSeconds;
    const steps = Math.ceil(Math.min(DEEP_SECONDS, shortfall) / JITTER_STEP_SECONDS);
    const seconds = Math.max(0, steps) * JITTER_STEP_SECONDS;
    if (seconds === this.jitterSeconds) return;
    this.jitterSeconds = seconds;
    this.resize();
    this.context.trace(
      `the machine is ${Math.round(1000 * lateSeconds)} ms late at times; ${Math.round(1000 * seconds)} ms are added to the buffer`,
    );
  }

  /** The input had no audio when the device had room, so a larger buffer would not have helped. */
  noteStarved(): void {
    this.starvedAtMs = performance.now();
  }

  /** Playback was paused, flushed or ended, so an empty device is not an underrun. */
  noteInterrupted(): void {
    this.interruptedAtMs = performance.now();
  }

  noteUnderrun(): void {
    const nowMs = performance.now();
    if (nowMs - this.interruptedAtMs < UNDERRUN_REPORT_DELAY_MS) return;
    this.underruns++;
    const canGrow = this.baseSeconds < MAX_GROWN_SECONDS;
    if (!canGrow || nowMs - this.starvedAtMs < UNDERRUN_REPORT_DELAY_MS) return;
    this.baseSeconds = Math.min(MAX_GROWN_SECONDS, this.baseSeconds * GROWTH_FACTOR);
    this.resize();
    this.context.trace(
      `the device had an underrun; the buffer is now ${Math.round(this.baseSeconds * 1000)} ms`,
    );
  }

  private resize(): void {
    const { shortSeconds, idleSeconds } = this;
    const isDeeper = idleSeconds > shortSeconds;
    // An output may be unable to take back the last short size, so it is told when that falls.
    if (!isDeeper || shortSeconds < this.givenSeconds) {
      this.givenSeconds = shortSeconds;
      this.context.resize(shortSeconds);
    }
    if (isDeeper) this.context.resize(idleSeconds);
  }
}

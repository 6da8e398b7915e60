import type { Format } from 'chainplay/plugin';

/** PipeWire's longest quantum, 8,192 frames at 44.1 kHz, is a little shorter than this. */
export const MAX_QUANTUM_SECONDS = 0.2;
/** How long the host may leave room unfilled. A decoder that has just started needs longer. */
const WAIT_MS = { playing: 5, starting: 30 };

/**
 * PipeWire plays only whole quanta, so it would hold back the last frames of the audio. When the
 * host leaves room unfilled, this has silence written after them, which completes the quantum.
 */
export class TailPadding {
  /** The frames of silence that follow the audio at the server. */
  frames = 0;
  readonly #format: Format;
  readonly #write: (silence: Float32Array) => boolean;
  #silence?: Float32Array;
  #unfilled = 0;
  #isPlaying = false;
  #timer?: NodeJS.Timeout;

  /** `write` returns false if there is no audio to follow. */
  constructor(format: Format, write: (silence: Float32Array) => boolean) {
    this.#format = format;
    this.#write = write;
  }

  noteOffered(frames: number, isPlaying: boolean): void {
    this.#unfilled = frames;
    this.#isPlaying = isPlaying;
    queueMicrotask(this.#schedule);
  }

  noteFilled(frames: number): void {
    this.#unfilled -= frames;
    clearTimeout(this.#timer);
    this.#timer = undefined;
    queueMicrotask(this.#schedule);
  }

  /** Forgets the padding, and returns how many frames it had. */
  take(): number {
    const { frames } = this;
    this.frames = 0;
    return frames;
  }

  readonly #schedule = (): void => {
    if (this.#unfilled <= 0 || this.frames > 0) return;
    this.#timer ??= setTimeout(this.#pad, WAIT_MS[this.#isPlaying ? 'playing' : 'starting']);
  };

  readonly #pad = (): void => {
    this.#timer = undefined;
    const frames = Math.ceil(MAX_QUANTUM_SECONDS * this.#format.sampleRate);
    this.#silence ??= new Float32Array(frames * this.#format.channels);
    if (this.#write(this.#silence)) this.frames = frames;
  };
}

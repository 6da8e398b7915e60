import { setTimeout as sleep } from 'node:timers/promises';
import type { Format } from 'chainplay/plugin';
import { FrameQueue } from '../device-process/frame-queue.js';
import { DEVICE_PERIODS, nowMs, type Reply } from '../device-process/protocol.js';
import type { Writer } from '../device-process/serve.js';

/** Closing discards what the device holds, which can be more than the estimate knows of. */
const END_PADDING_MS = 300;
/** Core Audio's periods are short, and a report for each would waste CPU. */
const REPORT_INTERVAL_MS = 20;
/** No real device asks for audio this much faster than real time, or gets this far ahead. */
const FASTEST_CLOCK = 1.1;
const MAX_AHEAD_MS = 500;

/**
 * Fills the periods that a device asks for, with silence where there is no audio. audio-io has no
 * clock, but it asks for a period when the device has about one left to play. So a period's last
 * frame is taken to be heard two periods after the request.
 */
export class CallbackWriter implements Writer {
  readonly #reply: (reply: Reply) => void;
  readonly #frameBytes: number;
  readonly #framesPerMs: number;
  readonly #queue: FrameQueue;
  #paused = false;
  #draining = false;
  /** Whether the last period ended in the middle of audio that more should follow. */
  #flowing = false;
  #heardAtMs = 0;
  #reportedAtMs = 0;
  #reportedPosition = 0;
  /** When the periods so far would end on the fastest real device. */
  #earliestEndMs = 0;
  #onDrained = (): void => {};

  constructor({ sampleRate, channels }: Format, reply: (reply: Reply) => void) {
    this.#reply = reply;
    this.#frameBytes = channels * Int16Array.BYTES_PER_ELEMENT;
    this.#framesPerMs = sampleRate / 1000;
    this.#queue = new FrameQueue(this.#frameBytes);
  }

  push(bytes: Uint8Array): void {
    this.#queue.push(bytes);
  }

  setPaused(paused: boolean): void {
    this.#paused = paused;
    this.#flowing &&= !paused;
  }

  flush(): void {
    this.#queue.clear();
    this.#reportedPosition = this.#queue.position;
    this.#flowing = false;
  }

  drain(): void {
    this.#draining = true;
    this.#paused = false;
  }

  async run(): Promise<void> {
    await new Promise<void>((resolve) => {
      this.#onDrained = resolve;
    });
    await sleep(Math.max(0, this.#heardAtMs + END_PADDING_MS - nowMs()));
  }

  /** Fills one period, whose samples must be zero. */
  fill(samples: Int16Array): void {
    const period = new Uint8Array(samples.buffer, samples.byteOffset, samples.byteLength);
    const periodFrames = period.length / this.#frameBytes;
    this.#keepToRealTime(periodFrames / this.#framesPerMs);
    const frames = this.#paused ? 0 : Math.min(this.#queue.frames, periodFrames);
    // Audio that starts with less than a period goes at the end, so that the rest joins it.
    const start = this.#flowing ? 0 : periodFrames - frames;
    this.#queue.take(frames, period.subarray(start * this.#frameBytes));
    if (this.#flowing && frames < periodFrames && !this.#draining)
      this.#reply({ type: 'underrun' });
    this.#flowing = frames > 0 && start + frames === periodFrames;
    const atMs = nowMs();
    if (frames > 0) {
      const aheadFrames = (DEVICE_PERIODS - 1) * periodFrames + start + frames;
      this.#heardAtMs = atMs + aheadFrames / this.#framesPerMs;
    }
    if (!this.#flowing || atMs - this.#reportedAtMs >= REPORT_INTERVAL_MS) this.#report(atMs);
    if (this.#draining && this.#queue.frames === 0) this.#onDrained();
  }

  #report(atMs: number): void {
    const { position } = this.#queue;
    if (position === this.#reportedPosition) return;
    this.#reportedPosition = position;
    this.#reportedAtMs = atMs;
    this.#reply({ type: 'progress', frames: position, heardAtMs: this.#heardAtMs });
  }

  /** Holds back a device that has no clock, such as ALSA's null, which would take a whole core. */
  #keepToRealTime(periodMs: number): void {
    const atMs = nowMs();
    this.#earliestEndMs = Math.max(this.#earliestEndMs, atMs) + periodMs / FASTEST_CLOCK;
    const waitMs = this.#earliestEndMs - atMs - MAX_AHEAD_MS;
    if (waitMs > 0) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, waitMs);
  }
}

import { FrameQueue } from '../device-process/frame-queue.js';
import {
  DEVICE_PERIODS,
  nowMs,
  PERIODS_PER_BUFFER,
  type Reply,
  type Settings,
} from '../device-process/protocol.js';
import type { Writer } from '../device-process/serve.js';
import type { NativeStream } from './addon.js';
import { QUEUE_CHUNKS } from './negotiate.js';
import { PlayoutClock } from './playout-clock.js';

/** After this much silence nothing more is written, so that a pause costs no CPU. */
const IDLE_AFTER_MS = 1000;
/** PortAudio's stop discards what the device still holds, so this much silence goes before it. */
const END_PADDING_MS = 150;
/** Progress is batched to save CPU. This must be fewer chunks than the device holds. */
const CHUNKS_PER_REPORT = 3;
/** Keeps a pause prompt however long the buffer is. */
const MAX_CHUNK_MS = 50;

/**
 * Writes audio to naudiodon at the last safe moment, so that a pause or flush can hold back the
 * rest. A device that underruns loses frames, so gaps are filled with silence.
 */
export class PacedWriter implements Writer {
  readonly #stream: NativeStream;
  readonly #reply: (reply: Reply) => void;
  readonly #frameBytes: number;
  readonly #framesPerMs: number;
  readonly #periodFrames: number;
  readonly #clock = new PlayoutClock();
  readonly #queue: FrameQueue;
  #chunk = Buffer.alloc(0);
  #silentMs = 0;
  #started = false;
  #paused = false;
  #draining = false;
  /** Whether the device is in the middle of audio that more should follow. */
  #flowing = false;
  #progress?: Reply;
  #unreportedChunks = 0;
  #wake = (): void => {};

  constructor(stream: NativeStream, settings: Settings, reply: (reply: Reply) => void) {
    this.#stream = stream;
    this.#reply = reply;
    this.#frameBytes = (settings.format.channels * Number.parseInt(settings.bits, 10)) / 8;
    this.#queue = new FrameQueue(this.#frameBytes);
    this.#framesPerMs = settings.format.sampleRate / 1000;
    this.#periodFrames = settings.periodFrames;
    this.resize(0);
  }

  push(bytes: Uint8Array): void {
    this.#queue.push(bytes);
    this.#wake();
  }

  setPaused(paused: boolean): void {
    this.#paused = paused;
    this.#flowing = false;
    this.#wake();
  }

  flush(): void {
    this.#queue.clear();
    this.#flowing = false;
  }

  /** The length of naudiodon's queue is fixed, so it is the chunks that grow. */
  resize(bufferSeconds: number): void {
    const chunkMs = Math.min((1000 * bufferSeconds) / PERIODS_PER_BUFFER, MAX_CHUNK_MS);
    const periods = Math.max(1, Math.round((chunkMs * this.#framesPerMs) / this.#periodFrames));
    this.#chunk = Buffer.alloc(periods * this.#periodFrames * this.#frameBytes);
  }

  drain(): void {
    this.#draining = true;
    this.setPaused(false);
  }

  /** Writes to the device. Resolves after `drain`, once everything has been played. */
  async run(): Promise<void> {
    while (!this.#draining || this.#queue.frames > 0) await this.#step();
    if (!this.#started) return;
    this.#report();
    await this.#writeSilence(this.#capacityMs + END_PADDING_MS - this.#silentMs);
    await this.#stream.quit('WAIT');
  }

  get #chunkFrames(): number {
    return this.#chunk.length / this.#frameBytes;
  }

  /** The total length of the device's buffer, the chunk being read and naudiodon's queue. */
  get #capacityMs(): number {
    const frames = (DEVICE_PERIODS - 1) * this.#periodFrames;
    return (frames + (1 + QUEUE_CHUNKS) * this.#chunkFrames) / this.#framesPerMs;
  }

  async #step(): Promise<void> {
    const ready = this.#paused ? 0 : Math.min(this.#queue.frames, this.#chunkFrames);
    const isIdle = !this.#started || this.#silentMs >= IDLE_AFTER_MS;
    if (ready === 0) this.#report();
    if (ready === 0 && isIdle) return this.#sleep();
    if (isIdle) {
      // A device may drop audio while it starts, or restarts after an underrun.
      await this.#writeSilence(this.#capacityMs);
      this.#silentMs = 0;
      return;
    }
    if (ready === this.#chunkFrames || this.#draining) return this.#write(ready, ready);

    const atMs = nowMs();
    const marginMs = (DEVICE_PERIODS * this.#periodFrames) / this.#framesPerMs;
    const spareMs = this.#clock.endMs - marginMs - atMs;
    if (spareMs > 0) return this.#sleep(spareMs);
    // A device without a clock, such as a file, cannot underrun.
    const aheadMs = this.#clock.surplusMs(atMs) - this.#capacityMs;
    if (aheadMs > 0) return ready > 0 ? this.#write(ready, ready) : this.#sleep(aheadMs);
    if (this.#flowing) this.#reply({ type: 'underrun' });
    return this.#write(ready, this.#chunkFrames);
  }

  #sleep(ms?: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = ms === undefined ? undefined : setTimeout(resolve, ms);
      this.#wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  async #writeSilence(ms: number): Promise<void> {
    const chunks = Math.ceil((ms * this.#framesPerMs) / this.#chunkFrames);
    for (let i = 0; i < chunks; i++) await this.#write(0, this.#chunkFrames);
  }

  /** Writes `frames` in all: `audioFrames` from the queue, then silence. */
  async #write(audioFrames: number, frames: number): Promise<void> {
    const chunk = this.#chunk.subarray(0, frames * this.#frameBytes);
    this.#queue.take(audioFrames, chunk);
    const { position } = this.#queue;
    const paddingMs = (frames - audioFrames) / this.#framesPerMs;
    const wasFlowing = this.#flowing;
    this.#flowing = audioFrames === frames;
    this.#silentMs = audioFrames > 0 ? 0 : this.#silentMs + paddingMs;

    const accepted = this.#stream.write(chunk);
    if (!this.#started) this.#stream.start();
    this.#started = true;
    const offeredAtMs = nowMs();
    const warning = await accepted;
    this.#clock.add(frames / this.#framesPerMs, offeredAtMs, nowMs(), this.#capacityMs);
    if (audioFrames === 0) return;
    if (wasFlowing && warning?.includes('underflow')) this.#reply({ type: 'underrun' });
    const heardAtMs = this.#clock.endMs - paddingMs;
    this.#progress = { type: 'progress', frames: position, heardAtMs };
    if (++this.#unreportedChunks >= CHUNKS_PER_REPORT || !wasFlowing) this.#report();
  }

  #report(): void {
    if (this.#progress) this.#reply(this.#progress);
    this.#progress = undefined;
    this.#unreportedChunks = 0;
  }
}

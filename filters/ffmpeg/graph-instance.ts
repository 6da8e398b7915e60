import type { Block, FilterContext, FilterInstance, Format } from 'chainplay/plugin';
import type { GraphProcess } from './graph-process.js';
import type { GraphShape } from './probe.js';
import { SourceClock } from './source-clock.js';

const CHUNK_FRAMES = 4096;
/** Waits are counted in slices, so that time during which the player was suspended is left out. */
const SLICE_MS = 25;
/** How long ffmpeg may neither take nor give audio. */
const STALL_MS = { live: 1000, starting: 5000, render: 30_000 };
/** Playback waits for the first output of a stream for this share of its first half second. */
const START_WAIT_SHARE = 0.2;
const MAX_TAIL_SECONDS = 60;

type Context = Pick<FilterContext, 'format' | 'maxFrames' | 'next' | 'host'>;

/**
 * Runs audio through an ffmpeg process. The output comes back later, in bursts, and is passed on at
 * the pace of the input. What is ready beyond that covers the time that ffmpeg takes to answer.
 */
export class GraphInstance implements FilterInstance {
  readonly outputFormat: Format;
  readonly changesSpeed: boolean;
  private readonly context: Context;
  private readonly process: GraphProcess;
  private readonly shape: GraphShape;
  private readonly interleavedIn: Float32Array;
  private readonly interleavedOut: Float32Array;
  private readonly channelsOut: Float32Array[];
  private clock: SourceClock | undefined;
  private inputFrames = 0;
  private outputFrames = 0;
  private isDraining = false;

  constructor(context: Context, process: GraphProcess, shape: GraphShape) {
    const { channels } = shape.outputFormat;
    this.context = context;
    this.process = process;
    this.shape = shape;
    this.outputFormat = shape.outputFormat;
    this.changesSpeed = shape.speed !== 1 || shape.dropsAudio;
    this.interleavedIn = new Float32Array(context.maxFrames * context.format.channels);
    this.interleavedOut = new Float32Array(CHUNK_FRAMES * channels);
    this.channelsOut = Array.from({ length: channels }, () => new Float32Array(CHUNK_FRAMES));
  }

  playSamples(block: Block): number {
    if (this.changesSpeed) this.clock ??= new SourceClock(this.shape);
    this.clock?.noteInput(block);
    this.inputFrames += block.frames;
    this.write(block);
    if (this.context.host.isLive) this.awaitStart(block.frames);
    const owedFrames = this.dueFrames - this.outputFrames;
    // The pace is capped, so that a graph that held seconds back does not catch up in one burst.
    const paceFrames = Math.ceil(block.frames * this.framesPerInputFrame);
    this.forward(this.context.host.isLive ? Math.min(owedFrames, paceFrames) : owedFrames);
    return block.frames;
  }

  drain(): boolean {
    if (this.inputFrames === 0) return false;
    if (!this.isDraining) this.process.endInput();
    this.isDraining = true;
    this.waitUntil(() => this.process.hasFinished() || this.readyFrames > 0);
    if (this.outputFrames - this.dueFrames < MAX_TAIL_SECONDS * this.outputFormat.sampleRate)
      return this.forward(CHUNK_FRAMES) > 0;
    this.context.host.log.warn(`the graph was cut off ${MAX_TAIL_SECONDS} s after its input ended`);
    return false;
  }

  reset(): void {
    if (this.inputFrames > 0) this.process.restart();
    this.clock = undefined;
    this.inputFrames = 0;
    this.outputFrames = 0;
    this.isDraining = false;
  }

  uninit(): void {
    this.process.close();
  }

  private get framesPerInputFrame(): number {
    return this.outputFormat.sampleRate / this.context.format.sampleRate / this.shape.speed;
  }

  /** The frames of output that the input so far is worth. */
  private get dueFrames(): number {
    return Math.floor(this.inputFrames * this.framesPerInputFrame);
  }

  private get readyFrames(): number {
    return Math.floor(this.process.output.length / (4 * this.outputFormat.channels));
  }

  private write({ samples, frames }: Block): void {
    const { interleavedIn, process } = this;
    samples.forEach((channel, c) => {
      for (let i = 0; i < frames; i++) interleavedIn[i * samples.length + c] = channel[i];
    });
    let bytes = new Uint8Array(interleavedIn.buffer, 0, 4 * frames * samples.length);
    while (bytes.length > 0) {
      if (process.hasFinished()) {
        // Playback would otherwise race through the whole queue in silence.
        if (this.context.host.isLive && this.readyFrames === 0)
          throw new Error('the graph ended its output before the music ended');
        return;
      }
      this.waitUntil(() => {
        const written = process.input.write(bytes);
        bytes = bytes.subarray(written);
        if (written > 0) process.wake();
        // ffmpeg takes no input while its output has nowhere to go.
        const isBlocked = written === 0 && process.output.isFull;
        return (
          written > 0 || (isBlocked && this.forward(CHUNK_FRAMES) > 0) || process.hasFinished()
        );
      });
    }
  }

  /** Without this wait, the player would run far ahead while ffmpeg starts, and stay there. */
  private awaitStart(frames: number): void {
    const { sampleRate } = this.context.format;
    if (this.outputFrames > 0 || this.inputFrames > sampleRate / 2) return;
    const untilMs = performance.now() + (1000 * START_WAIT_SHARE * frames) / sampleRate;
    for (;;) {
      const { progress } = this.process;
      if (this.readyFrames > 0 || performance.now() >= untilMs) return;
      this.process.wait(progress, untilMs - performance.now());
    }
  }

  private waitUntil(isDone: () => boolean): void {
    const { live, starting, render } = STALL_MS;
    const liveMs = this.outputFrames > 0 ? live : starting;
    const limitMs = this.context.host.isLive ? liveMs : render;
    for (let waitedMs = 0; ; ) {
      const { progress } = this.process;
      if (isDone()) return;
      if (waitedMs >= limitMs) throw new Error(`ffmpeg did not answer for ${limitMs / 1000} s`);
      const began = performance.now();
      this.process.wait(progress, SLICE_MS);
      waitedMs += Math.min(performance.now() - began, 2 * SLICE_MS);
    }
  }

  /** Passes on up to `most` of the frames that are ready, and returns how many. */
  private forward(most: number): number {
    const { interleavedOut, outputFormat: format } = this;
    const total = Math.max(0, Math.min(most, this.readyFrames));
    for (let done = 0; done < total; done += CHUNK_FRAMES) {
      const frames = Math.min(CHUNK_FRAMES, total - done);
      const { channels } = format;
      this.process.output.read(new Uint8Array(interleavedOut.buffer, 0, 4 * frames * channels));
      const samples = this.channelsOut.map((channel, c) => {
        for (let i = 0; i < frames; i++) channel[i] = interleavedOut[i * channels + c];
        return channel.subarray(0, frames);
      });
      // The player counts the frames of a graph that keeps its length, and ignores the marker.
      const marker = this.clock?.advance(frames, this.readyFrames) ?? 0;
      this.context.next.playSamples({ format, samples, frames, marker });
    }
    this.outputFrames += total;
    if (total > 0) this.process.wake();
    return total;
  }
}

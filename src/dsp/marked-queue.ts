import type { Block, Format } from '../plugin/index.js';
import type { BlockBuffer } from './block-buffer.js';
import { FrameQueue } from './frame-queue.js';
import { MarkerTrack } from './marker-track.js';

/** A queue of audio that keeps each frame's source time. */
export class MarkedQueue {
  readonly audio: FrameQueue;
  /** The source times, indexed by the same frame numbers as `head`. */
  readonly markers: MarkerTrack;
  /** How many frames have left since the last `clear`: the number of the oldest one queued. */
  head = 0;

  constructor(format: Format) {
    this.audio = new FrameQueue(format.channels);
    this.markers = new MarkerTrack(format.sampleRate);
  }

  get length(): number {
    return this.audio.length;
  }

  /** The number that the next frame pushed will have. */
  get tail(): number {
    return this.head + this.audio.length;
  }

  markerAt(offset: number): number {
    return this.markers.markerAt(this.head + offset);
  }

  push(block: Block): void {
    this.markers.add(this.tail, block.marker);
    this.audio.push(block.samples, block.frames);
  }

  /** Copies frames into a block of `buffer`. They stay queued. */
  peek(buffer: BlockBuffer, frames: number, offset = 0): Block {
    const block = buffer.lend(frames, this.markerAt(offset));
    this.audio.peek(block.samples, frames, offset);
    return block;
  }

  shift(buffer: BlockBuffer, frames: number): Block {
    const block = this.peek(buffer, frames);
    this.drop(frames);
    return block;
  }

  drop(frames: number): void {
    this.audio.drop(frames);
    this.head += frames;
    this.markers.forgetBefore(this.head);
  }

  /** Discards the newest frames, leaving `length`. */
  truncate(length: number): void {
    this.audio.end = this.audio.start + length;
  }

  clear(): void {
    this.audio.clear();
    this.markers.clear();
    this.head = 0;
  }
}

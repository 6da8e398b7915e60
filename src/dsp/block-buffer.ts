import type { Block, Format } from '../plugin/index.js';

export function sameFormat(a: Format | undefined, b: Format | undefined): boolean {
  return a?.sampleRate === b?.sampleRate && a?.channels === b?.channels;
}

/** Validates a format that a plugin declared, and returns a copy that the plugin cannot change. */
export function checkedFormat({ sampleRate, channels }: Format): Format {
  if (!Number.isInteger(sampleRate) || sampleRate < 1000 || sampleRate > 768_000) {
    throw new Error(`a sample rate of ${sampleRate} Hz is outside 1000 to 768000`);
  }
  if (!Number.isInteger(channels) || channels < 1 || channels > 64) {
    throw new Error(`a channel count of ${channels} is outside 1 to 64`);
  }
  return Object.freeze({ sampleRate, channels });
}

/** Reusable storage for the blocks that one stage passes on. Only one block is valid at a time. */
export class BlockBuffer {
  readonly format: Format;
  readonly maxFrames: number;
  private readonly channels: Float32Array[];

  constructor(format: Format, maxFrames: number) {
    this.format = format;
    this.maxFrames = maxFrames;
    this.channels = Array.from({ length: format.channels }, () => new Float32Array(maxFrames));
  }

  /** Whether the storage was transferred to another thread, which leaves it empty here. */
  get isDetached(): boolean {
    return this.channels.some((channel) => channel.length < this.maxFrames);
  }

  /**
   * Returns a block over the storage. The objects are new each time, as a plugin may change them.
   */
  lend(frames: number, marker: number): Block {
    const samples = this.channels.map((channel) => channel.subarray(0, frames));
    return { format: this.format, samples, frames, marker };
  }

  copyOf(block: Block): Block {
    const copy = this.lend(block.frames, block.marker);
    for (let c = 0; c < copy.samples.length; c++) copy.samples[c].set(block.samples[c]);
    return copy;
  }
}

/** A view of part of a block. */
export function partOf(block: Block, offset: number, frames: number): Block {
  return {
    format: block.format,
    samples: block.samples.map((channel) => channel.subarray(offset, offset + frames)),
    frames,
    marker: block.marker + offset / block.format.sampleRate,
  };
}

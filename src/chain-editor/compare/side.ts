import { DryBranch } from '../../chain/branch.js';
import { Chain } from '../../chain/chain.js';
import type { Sequencer } from '../../chain/midi/sequencer.js';
import { BlockBuffer, partOf, sameFormat } from '../../dsp/block-buffer.js';
import { GainRamp } from '../../dsp/gain-ramp.js';
import { KWeightedMeter } from '../../dsp/k-weighted-meter.js';
import type { MarkedQueue } from '../../dsp/marked-queue.js';
import type { Block, Format, Sink } from '../../plugin/index.js';
import type { StreamFormats } from './comparable-chain.js';

interface SideStream {
  queue: DryBranch;
  buffer: BlockBuffer;
  meter: KWeightedMeter;
}

/** One sound of a comparison: a chain's output that waits to be mixed, its loudness and its gain. */
export class Side implements Sink {
  readonly gain: GainRamp;
  /** The recent K-weighted energy. It has a meaning only beside that of another side. */
  energy = 0;
  /** Whether the chain may yet deliver more of this stream. */
  hasMore = true;
  protected readonly maxFrames: number;
  private stream: SideStream | undefined;
  private format: Format | undefined;

  constructor(maxFrames: number, gain: number) {
    this.maxFrames = maxFrames;
    this.gain = new GainRamp(gain);
  }

  /** Undefined until the stream's first block. */
  get queue(): MarkedQueue | undefined {
    return this.stream?.queue.out;
  }

  get sampleRate(): number {
    return this.stream?.buffer.format.sampleRate ?? 0;
  }

  /** Readies the side for a new stream, which it will convert to `format`. */
  reset(format: Format): void {
    this.format = format;
    this.stream = undefined;
    this.hasMore = true;
    this.gain.settle();
  }

  playSamples(block: Block): number {
    const format = this.format ?? block.format;
    this.stream ??= {
      queue: new DryBranch(block.format, format),
      buffer: new BlockBuffer(format, this.maxFrames),
      meter: new KWeightedMeter(format),
    };
    this.stream.queue.push(block);
    return block.frames;
  }

  /** Takes frames from the queue, and gives their K-weighted energy. */
  take(frames: number): { block: Block; energy: number } {
    const { queue, buffer, meter } = this.stream as SideStream;
    const block = queue.out.shift(buffer, frames);
    return { block, energy: meter.energy(block.samples, 0, frames) };
  }
}

/** A side with a chain of its own, which gets a copy of the player's audio and MIDI. */
export class ParallelSide extends Side {
  readonly chain: Chain;
  onClose: () => void = () => {};
  private input: BlockBuffer | undefined;
  /** The input fades in, so that an echo has no hard edge to repeat. */
  private readonly warmUp = new GainRamp(0);
  private stopFollowing: (() => void) | undefined;
  private isClosed = false;

  constructor(maxFrames: number) {
    super(maxFrames, 0);
    this.chain = new Chain(this, maxFrames, { isLive: true });
    this.warmUp.set(1);
  }

  async open({ input, output }: StreamFormats, timeoutMs?: number): Promise<void> {
    this.input = undefined;
    await this.chain.open(input, timeoutMs);
    this.reset(output);
    this.input = new BlockBuffer(input, this.maxFrames);
  }

  /** Returns false if the side must be opened again. */
  rewind({ input, output }: StreamFormats): boolean {
    this.reset(output);
    return sameFormat(this.input?.format, input) && this.chain.rewind(input) !== undefined;
  }

  feed(block: Block, sequencer: Sequencer): void {
    this.hasMore = this.input !== undefined && !this.isClosed;
    if (!this.input || this.isClosed) return;
    this.stopFollowing ??= this.chain.sequencer.follow(sequencer, block.marker);
    for (let offset = 0; offset < block.frames; offset += this.maxFrames) {
      const frames = Math.min(this.maxFrames, block.frames - offset);
      const copy = this.input.copyOf(partOf(block, offset, frames));
      this.warmUp.apply(copy.samples, 0, frames, copy.format.sampleRate);
      this.chain.playSamples(copy);
    }
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.stopFollowing?.();
    void this.chain.commit(() => {
      this.chain.close();
      this.onClose();
    });
  }
}

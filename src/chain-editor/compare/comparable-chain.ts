import { Chain } from '../../chain/chain.js';
import type { Block, Format, Sink } from '../../plugin/index.js';
import type { SideMixer } from './side-mixer.js';

/** The formats that enter and leave a chain. */
export interface StreamFormats {
  input: Format;
  output: Format;
}

/** A chain beside which others can play. Without a mixer it is a plain chain. */
export class ComparableChain extends Chain {
  /** Feeds the other chains, and takes this one's output, for as long as a comparison lasts. */
  mixer: SideMixer | undefined;
  /** Undefined while no stream is open. */
  formats: StreamFormats | undefined;

  constructor(sink: Sink, maxFrames: number, isLive: boolean) {
    super({ playSamples: (block) => (this.mixer ?? sink).playSamples(block) }, maxFrames, {
      isLive,
    });
  }

  /** The loudness that a comparison has measured cannot be rewound. */
  override get memory(): number {
    return this.mixer ? Number.POSITIVE_INFINITY : super.memory;
  }

  override get ignoresClock(): boolean {
    return !this.mixer && super.ignoresClock;
  }

  override rewind(input: Format): Format | undefined {
    const output = super.rewind(input);
    return output && (this.mixer?.rewind({ input, output }) ?? true) ? output : undefined;
  }

  override async open(input: Format, timeoutMs?: number): Promise<Format> {
    this.formats = undefined;
    const output = await super.open(input, timeoutMs);
    this.formats = { input, output };
    await this.mixer?.open(this.formats, timeoutMs);
    return output;
  }

  override playSamples(block: Block): number {
    // The other chains come first, since filters work in place.
    this.mixer?.feed(block);
    const frames = super.playSamples(block);
    this.mixer?.forward();
    if (this.mixer?.isOver) this.mixer = undefined;
    return frames;
  }

  override drain(frames: number): boolean {
    const hasMore = super.drain(frames);
    return this.mixer?.drain(frames, hasMore) ?? hasMore;
  }

  override hear(marker: number): void {
    super.hear(marker);
    this.mixer?.hear(marker);
  }

  /** Closes the chain until the next stream, and ends any comparison at once. */
  rest(): void {
    this.mixer?.close();
    this.mixer = undefined;
    this.formats = undefined;
    this.close();
  }
}

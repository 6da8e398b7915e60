import { Catalog } from '../catalog/catalog.js';
import { Chain } from '../chain/chain.js';
import { BlockBuffer } from '../dsp/block-buffer.js';
import { FormatConverter } from '../dsp/format-converter.js';
import { FrameQueue } from '../dsp/frame-queue.js';
import type { Block, Format, InnerChain, Sink } from '../plugin/index.js';
import { OFFLINE_LIMITS } from '../plugin-runtime/loaded-plugin.js';
import type { EditableEntry } from './editable-entry.js';
import type { FilterServices } from './filter-code.js';
import { wireLinks } from './links.js';
import { entriesFromOptions } from './make-entries.js';
import { presetPath } from './preset.js';

/** `readPreset` refuses a circle of sends. This limit stops one that another plugin makes. */
const MAX_DEPTH = 8;
/** The step is fixed, so that a tail has the same length in playback and in a render. */
const DRAIN_FRAMES = 1024;

/** Implements `FilterHost.openPreset`. */
export async function openInnerChain(
  services: FilterServices,
  name: string,
  stream: { format: Format; maxFrames: number; next: Sink },
): Promise<InnerChain> {
  const { folder, depth = 0, watch, reporter } = services;
  if (depth >= MAX_DEPTH) throw new Error(`presets are nested more than ${MAX_DEPTH} deep`);
  watch(presetPath(name, folder));
  const inner = {
    ...services,
    catalog: services.catalog ?? new Catalog(OFFLINE_LIMITS, reporter),
    depth: depth + 1,
    onFile: (_entry: unknown, path: string): void => watch(path),
  };
  const entries = await entriesFromOptions({ preset: name }, inner, folder);
  for (const file of entries.flatMap(({ version }) => version.loaded.files)) watch(file);
  const chain = new PresetChain(name, entries, stream);
  try {
    await chain.open();
    return chain;
  } catch (error) {
    chain.close();
    throw error;
  }
}

/** A preset's filters, run inside another filter. The failure of any of them is thrown. */
class PresetChain implements InnerChain {
  private readonly entries: readonly EditableEntry[];
  private readonly chain: Chain;
  private readonly next: Sink;
  private readonly buffer: BlockBuffer;
  private readonly converted: FrameQueue;
  private converter: FormatConverter | undefined;
  private failure: Error | undefined;
  private marker = 0;

  constructor(
    name: string,
    entries: readonly EditableEntry[],
    { format, maxFrames, next }: Parameters<typeof openInnerChain>[2],
  ) {
    this.entries = entries;
    this.next = next;
    this.buffer = new BlockBuffer(format, maxFrames);
    this.converted = new FrameQueue(format.channels);
    this.chain = new Chain({ playSamples: (block) => this.convert(block) }, maxFrames);
    this.chain.onFailure = ({ stage, cause, error }) => {
      if (stage.isBypassed) return;
      this.failure ??= new Error(`${stage.setup.id} in ${name}: ${cause}`, { cause: error });
    };
  }

  async open(): Promise<void> {
    const { chain, entries, buffer } = this;
    for (const [index, { stage }] of entries.entries()) await chain.insert(stage, index);
    wireLinks(chain, entries);
    chain.sequencer.restart();
    this.converter = new FormatConverter(await chain.open(buffer.format), buffer.format);
    if (this.failure) throw this.failure;
  }

  playSamples(block: Block): number {
    const frames = this.chain.playSamples(block);
    this.chain.hear(this.marker);
    this.forward();
    return frames;
  }

  drain(): boolean {
    const hasMore = this.chain.drain(DRAIN_FRAMES);
    if (!hasMore) this.converter?.drain(this.converted);
    this.forward();
    return hasMore;
  }

  reset(): void {
    this.chain.sequencer.restart();
    this.chain.rewind(this.buffer.format);
    this.converter?.reset();
    this.converted.clear();
  }

  close(): void {
    this.chain.close();
    for (const entry of this.entries) entry.retire();
  }

  private convert(block: Block): number {
    if (this.converted.length === 0) this.marker = block.marker;
    this.converter?.process(block.samples, block.frames, this.converted);
    return block.frames;
  }

  private forward(): void {
    if (this.failure) throw this.failure;
    const { converted, buffer } = this;
    while (converted.length > 0) {
      const frames = Math.min(converted.length, buffer.maxFrames);
      const block = buffer.lend(frames, this.marker);
      converted.peek(block.samples, frames);
      converted.drop(frames);
      this.marker += frames / buffer.format.sampleRate;
      this.next.playSamples(block);
    }
  }
}

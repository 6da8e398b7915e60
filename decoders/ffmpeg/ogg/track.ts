import type { DecoderContext, Format } from 'chainplay/plugin';
import type { Bytes } from '../bytes.js';
import type { Track } from '../fallback.js';
import { damageFault, depthFault, outsideFault, startFault } from '../faults.js';
import { Run, type Write } from '../run.js';
import { type Extent, findExtents, findPage, firstGranule } from './extents.js';
import { AudioPages, type Link, readLink } from './link.js';
import { type Page, PageReader, withoutEndMark } from './pages.js';

const PRE_ROLL_SECONDS = 1;

/**
 * Plays an Ogg file with one ffmpeg process for each link. Given the whole file, ffmpeg stops at or
 * garbles some chains, and its durations and seeks in Vorbis are not exact.
 */
class OggTrack {
  format?: Format;
  run = new Run();
  /** The title of the link being read; empty when it has none. */
  title = '';
  readonly #program: string;
  readonly #bytes: Bytes;
  #reader: PageReader;
  #pages?: AudioPages;
  #bits?: number;
  /** Frames still to be dropped, in the track's rate, before the first one wanted. */
  #skipFrames = 0;
  #damage?: Error;
  #stopped = false;
  #abandon?: (count: 0) => void;

  constructor(program: string, bytes: Bytes, reader: PageReader) {
    this.#program = program;
    this.#bytes = bytes;
    this.#reader = reader;
  }

  /** Starts at `frame`, given the first link, which the reader has just read. */
  async begin(first: Link, extents: Extent[], frame: number): Promise<void> {
    const { sampleRate } = first.codec;
    const lengthOf = (link: Extent): number =>
      Math.round((link.frames * sampleRate) / link.sampleRate);
    let index = 0;
    this.#skipFrames = frame;
    while (index < extents.length - 1 && this.#skipFrames >= lengthOf(extents[index])) {
      this.#skipFrames -= lengthOf(extents[index++]);
    }
    const extent = extents.at(index);
    if (!extent || frame === 0) return this.#play(first, sampleRate);

    let link = first;
    if (index > 0) {
      this.format = { sampleRate, channels: first.codec.channels };
      this.#reader = new PageReader(this.#bytes, extent.position);
      link = (await readLink(this.#reader)) ?? first;
    }
    const offset = Math.min(extent.frames, (this.#skipFrames * extent.sampleRate) / sampleRate);
    const granule = extent.firstGranule + offset - PRE_ROLL_SECONDS * extent.sampleRate;
    const position = await findPage(this.#bytes, link, extent, granule - link.codec.preSkip);
    if (position !== undefined) this.#reader = new PageReader(this.#bytes, position);
    return this.#play(link, sampleRate, extent.firstGranule);
  }

  read(into: Float32Array[]): number | Promise<number> {
    const count = this.run.read(into);
    if (typeof count === 'number') return count;
    // Between links this waits for the source, which `stop` cannot interrupt.
    return new Promise((resolve, reject) => {
      this.#abandon = resolve;
      count.then((frames) => frames || this.#readOn(into)).then(resolve, reject);
    });
  }

  stop(): Promise<void> {
    this.#stopped = true;
    this.#abandon?.(0);
    return this.run.stop();
  }

  async #readOn(into: Float32Array[]): Promise<number> {
    while (!this.#stopped) {
      const { run } = this;
      const fault = outsideFault(run) ?? depthFault(run, this.#bits);
      if (fault) throw fault;
      this.#skipFrames = Math.max(0, run.firstFrame - Math.min(run.frames, run.endFrame));
      const isRadio = this.#bytes.source.size === undefined && run.frames > 0;
      if (!isRadio) this.#damage ??= this.#pageFault() ?? damageFault(run, 0);
      await run.fed;
      const link = await readLink(this.#reader);
      if (!link) return this.#end(isRadio);
      await this.#play(link, run.format.sampleRate);
      const count = await this.run.read(into);
      if (count > 0) return count;
    }
    return 0;
  }

  #pageFault(): Error | undefined {
    return this.#pages?.hasGap ? new Error('it is damaged: a part of it is missing') : undefined;
  }

  #end(isRadio: boolean): 0 {
    if (!isRadio && !this.#pages?.complete) throw new Error('it is truncated: its end is missing');
    if (this.#damage) throw this.#damage;
    return 0;
  }

  /** Starts ffmpeg on the link's headers, followed by the reader's remaining pages. */
  async #play(link: Link, sampleRate: number, knownFirstGranule?: number): Promise<void> {
    const { codec } = link;
    const pages = new AudioPages(this.#reader, link);
    const lead = await pages.readLead();
    if (this.#stopped) return;
    const run = new Run();
    this.run = run;
    this.#pages = pages;
    this.#bits = codec.bits;
    this.title = link.title ?? '';
    const frameAt = (granule: number): number =>
      Math.round(((granule - pages.origin - codec.preSkip) * sampleRate) / codec.sampleRate);
    run.firstFrame = frameAt(knownFirstGranule ?? firstGranule(link, pages)) + this.#skipFrames;

    function prepare(page: Page): Buffer {
      if (!page.last) return page.bytes;
      // A difference of more than half a second is a jump in the granule positions, not padding.
      const padding = pages.origin + pages.frames - page.granule;
      if (padding < codec.sampleRate / 2) run.endFrame = frameAt(page.granule);
      // Some versions of ffmpeg cut too much from the last page of Vorbis.
      return codec.name === 'vorbis' ? withoutEndMark(page.bytes) : page.bytes;
    }

    async function feed(write: Write): Promise<void> {
      let open = await write(Buffer.concat([...link.headerPages, ...lead.map(prepare)]));
      while (open) {
        const page = await pages.next();
        open = page !== undefined && (await write(prepare(page)));
      }
    }

    const live = !this.#bytes.source.seekable;
    const input = { url: 'pipe:0', protocols: 'pipe', inputOptions: ['-f', 'ogg'], live, feed };
    const started = await run.start(this.#program, { ...input, format: this.format });
    if (started) this.format ??= run.format;
    // A later link that fails to start is skipped, and reported at the end of the track.
    else if (this.format && knownFirstGranule === undefined) run.format = this.format;
    else throw startFault(run, true);
  }
}

/** Opens Vorbis, Opus or FLAC in Ogg. */
export async function openOgg(
  { startSeconds, host }: DecoderContext,
  bytes: Bytes,
  start: number,
): Promise<Track> {
  const program = await host.ffmpeg();
  const reader = new PageReader(bytes, start);
  const first = await readLink(reader);
  if (!first) throw new Error('it is truncated or damaged: no audio was found in it');
  const size = bytes.seekableSize;
  const extents = size === undefined ? [] : await findExtents(bytes, start, size);
  const seconds = extents.reduce((sum, extent) => sum + extent.frames / extent.sampleRate, 0);
  const track = new OggTrack(program, bytes, reader);
  try {
    await track.begin(first, extents, Math.round(startSeconds * first.codec.sampleRate));
  } catch (error) {
    await track.stop();
    throw error;
  }
  return {
    format: track.run.format,
    duration: size === undefined ? undefined : seconds,
    codec: first.codec.name,
    bits: first.codec.bits,
    channelMask: track.run.channelMask,
    get title(): string {
      return track.title;
    },
    read: (into) => track.read(into),
    uninit: () => track.stop(),
  };
}

import type { Format } from './block.js';
import type { Host, PluginInfo } from './host.js';
import type { Score } from './midi.js';
import type { Params, ParamValues } from './params.js';

/** The bytes of a track. The host opens and closes it. */
export interface Source {
  /** The path or URL, for its extension and for messages. */
  readonly name: string;
  /** The absolute path, for a regular local file only. */
  readonly path?: string;
  /** The length in bytes, when it is known. */
  readonly size?: number;
  /** When false, `read` can go back only to bytes inside `head`. */
  readonly seekable: boolean;
  /** The first 4 KiB, or all of a shorter source. */
  readonly head: Uint8Array;
  /** Reads up to `into.length` bytes at `position`; resolves to the count, 0 only at the end. */
  read(into: Uint8Array, position: number): Promise<number>;
}

/** A decoder: the default export of a plugin file. */
export interface Decoder<P extends Params = Params> extends PluginInfo<P> {
  readonly kind: 'decoder';
  /** How sure it is, from 0 (not mine) to 1, judged by `head`. The surest is tried first. */
  probe(source: Source): number;
  /** Opens at `startSeconds`; a seek opens again. After a throw the next decoder is tried. */
  init(context: DecoderContext<P>): DecoderInstance | Promise<DecoderInstance>;
}

/** What `init` is given. */
export interface DecoderContext<P extends Params = Params> {
  readonly source: Source;
  /** The first frame delivered is `Math.round(startSeconds * sampleRate)`. */
  readonly startSeconds: number;
  readonly params: ParamValues<P>;
  readonly host: Host;
}

/** An open track, in its own rate and channels. */
export interface DecoderInstance {
  readonly format: Format;
  /** Of the whole track, in seconds, when it is known; may be an estimate. */
  readonly duration?: number;
  /** Such as `flac`, for display. */
  readonly codec?: string;
  /** The depth of a lossless source, for display. */
  readonly bits?: number;
  /** In a broadcast whose format names each piece, the title of the audio last read. */
  readonly title?: string;
  /** Notes for the chain's instrument, whose sound is added to what `read` gives. */
  readonly score?: Score;
  /**
   * Fills the start of each channel's array and resolves to the frames written: at least one, or
   * 0 at the end. Calls never overlap. A damaged track gives what is readable, then rejects.
   */
  read(into: Float32Array[]): number | Promise<number>;
  /** Called once for each `init` that succeeded, perhaps during a `read`, which must then settle. */
  uninit?(): void | Promise<void>;
}

/** Returns `decoder`, with the types of its parameters inferred. */
export function defineDecoder<const P extends Params>(decoder: Decoder<P>): Decoder<P> {
  return decoder;
}

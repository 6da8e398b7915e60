import type { Format } from './block.js';
import type { Host, PluginInfo } from './host.js';
import type { Score } from './midi.js';
import type { Params, ParamValues } from './params.js';

/** The bytes of a track, from a file or a URL. The host opens and closes the source. */
export interface Source {
  /** The path or URL. Use it to check the extension, and in messages. */
  readonly name: string;
  /** The absolute path of a regular local file. Undefined for any other source. */
  readonly path?: string;
  /** The length of the source in bytes, when it is known. */
  readonly size?: number;
  /** Whether `read` accepts any position. When false, it can go back only into `head`. */
  readonly seekable: boolean;
  /** The first 4 KiB of the source, or all of a shorter one. */
  readonly head: Uint8Array;
  /**
   * Reads up to `into.length` bytes at `position` into the caller's array. Resolves to the number
   * of bytes read, which is 0 only at the end.
   */
  read(into: Uint8Array, position: number): Promise<number>;
}

/** A plugin that turns a track's bytes into samples. Make it the file's default export. */
export interface Decoder<P extends Params = Params> extends PluginInfo<P> {
  /** Marks the plugin as a decoder. */
  readonly kind: 'decoder';
  /**
   * Rates from `source.head` how likely this decoder is to read the source, from 0 (cannot) to 1.
   * The host calls it before opening a track, and tries the highest rating first.
   */
  probe(source: Source): number;
  /**
   * Opens the track at `context.startSeconds`. The host calls it to start a track, and again for
   * each seek. If it throws, the host tries the next decoder.
   */
  init(context: DecoderContext<P>): DecoderInstance | Promise<DecoderInstance>;
}

/** The argument that the host passes to a decoder's `init`. */
export interface DecoderContext<P extends Params = Params> {
  /** The bytes to decode. The host closes the source; the decoder must not. */
  readonly source: Source;
  /** Where to start. The first frame delivered must be `Math.round(startSeconds * sampleRate)`. */
  readonly startSeconds: number;
  /** The local file that plays directly before this track, for a codec whose state carries over. */
  readonly previousPath?: string;
  /** The values of the decoder's parameters. */
  readonly params: ParamValues<P>;
  /** The player's services: its log, and the path of ffmpeg. */
  readonly host: Host;
}

/** An open track, as a decoder's `init` returns it. */
export interface DecoderInstance {
  /** The track's own sample rate and channel count, in which `read` delivers it. */
  readonly format: Format;
  /** The length of the whole track in seconds, when it is known. It may be an estimate. */
  readonly duration?: number;
  /** The name of the codec, such as `flac`, for display. */
  readonly codec?: string;
  /** The bit depth of a lossless source, for display. */
  readonly bits?: number;
  /** True if those bits are a float's. The player then knows that 32 of them lose nothing. */
  readonly isFloat?: boolean;
  /** The title of the audio last read, in a broadcast whose format names each piece. */
  readonly title?: string;
  /** MIDI for the chain's instrument to play. Its sound is added to the samples from `read`. */
  readonly score?: Score;
  /**
   * Decodes into the start of each channel's array and returns the frames written: at least one, or
   * 0 at the end. The host owns the arrays, and waits for one call to settle before the next. For a
   * damaged track, deliver what is readable and then reject.
   */
  read(into: Float32Array[]): number | Promise<number>;
  /**
   * Releases the track. The host calls it once for each `init` that succeeded, possibly while a
   * `read` is pending; that `read` must then settle.
   */
  uninit?(): void | Promise<void>;
}

/** Returns `decoder`, with the types of its parameters inferred. */
export function defineDecoder<const P extends Params>(decoder: Decoder<P>): Decoder<P> {
  return decoder;
}

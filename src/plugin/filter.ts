import type { Format, Sink } from './block.js';
import type { Host, PluginInfo } from './host.js';
import type { Conductor, Listener } from './midi.js';
import type { Params, ParamValue, ParamValues } from './params.js';

/** A filter: the default export of a plugin file. */
export interface Filter<P extends Params = Params> extends PluginInfo<P> {
  readonly kind?: 'filter';
  /** Named sets of parameter values. What a program leaves out takes its default. */
  readonly programs?: Readonly<Record<string, Partial<ParamValues<P>>>>;
  /** The names that it gives to `host.setController`. `*` stands for any, made up as it runs. */
  readonly controllers?: readonly string[];
  readonly ui?: PluginUi;
  /** Makes an instance for one format. Called last filter first; a throw refuses the format. */
  init(context: FilterContext<P>): FilterInstance<P> | Promise<FilterInstance<P>>;
}

/** A program of its own that shows and sets the filter, over OSC. See docs/plugins/plugin-uis.md. */
export interface PluginUi {
  /** A `.ts`, `.js` or `.mjs` file, or any executable, relative to the plugin's file. */
  readonly file: string;
  /** It draws in the terminal from which it is opened, not in a window. */
  readonly terminal?: boolean;
  /**
   * Takes the memory that a UI shares, or returns why not. Called between blocks, whether or not
   * an instance is running: the memory outlasts instances, and a reloaded filter is given it anew.
   */
  attach?(memory: ArrayBuffer): string | null | undefined;
  /** Called once for each memory that was taken. It must not be used after that. */
  detach?(memory: ArrayBuffer): void;
}

/** What `init` is given. */
export interface FilterContext<P extends Params = Params> {
  readonly format: Format;
  /** No block given to this instance is longer. */
  readonly maxFrames: number;
  /** Takes all of any block. Call it only from `playSamples` and `drain`. */
  readonly next: Sink;
  /** Always holds the current values. */
  readonly params: ParamValues<P>;
  readonly host: FilterHost;
}

/** The host as a filter sees it. */
export interface FilterHost extends Host, Conductor {
  /** Decodes a whole audio file, refusing one longer than `maxFrames`. */
  readAudio(path: string, maxFrames: number): Promise<{ format: Format; samples: Float32Array[] }>;
  /** Reads a text file in whatever encoding it was saved, with `\n` line ends. */
  readText(path: string): Promise<string>;
  /** Reloads the filter when this file is saved. The two readers above do so themselves. */
  watch(path: string): void;
  /** Changes one of its own parameters, at once and with no `paramChanged`; the player shows it. */
  setParam(id: string, value: ParamValue): void;
}

/**
 * A running filter. `playSamples` forwards to `next` any number of times, in blocks of any size.
 * Every method is synchronous and runs between blocks, on the thread that feeds the sound card.
 */
export interface FilterInstance<P extends Params = Params> extends Sink, Listener {
  /** Frames by which the output lags. The host removes them, so a render stays aligned. */
  readonly latency?: number;
  /** Frames that ring on after the input ends; read at the end. The host feeds that much silence. */
  readonly tail?: number;
  /** After `tail`, silence goes on for as long as this is true, up to 30 seconds. */
  readonly isRinging?: boolean;
  /** While a parameter moves, blocks are this short. The default is 4; raise it if a call is dear. */
  readonly rampStepFrames?: number;
  /** The format forwarded, for a filter that changes rate or channels. */
  readonly outputFormat?: Format;
  /** The filter stretches time, and gives each block it forwards that block's source time. */
  readonly changesSpeed?: boolean;
  /** Forgets signal state, as after a seek. */
  reset?(): void;
  /** Forwards what is still held, at the end. */
  drain?(): void;
  /** Called once for each `init` that succeeded. */
  uninit?(): void;
  /** `params[id]` has a new value. Without this, a toggle or a choice takes a new instance. */
  paramChanged?(id: keyof P & string): void;
  /** The gain in dB at a frequency, for the curve that the player draws. */
  response?(hz: number): number;
  /** Values to show beside the parameters, such as a gain reduction. Asked a few times a second. */
  meters?(): readonly Meter[];
  /** Sets a free-form key, or returns why not. Keys are replayed to each new instance. */
  configure?(key: string, value: string): string | null | undefined;
  /** State beyond the parameters, as JSON data; kept in presets and across reloads. */
  saveState?(): unknown;
  /** Takes what `saveState` gave, before the first block. */
  restoreState?(state: unknown): void;
}

/** A value that a filter shows and nobody sets. */
export interface Meter {
  readonly id: string;
  readonly value: number;
  readonly label?: string;
  /** Shown in place of the bare number. */
  readonly text?: string;
}

/** Returns `filter`, with the types of its parameters inferred. */
export function defineFilter<const P extends Params>(filter: Filter<P>): Filter<P> {
  return filter;
}

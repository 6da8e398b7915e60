import type { Format, Sink } from './block.js';
import type { Host, PluginInfo } from './host.js';
import type { Conductor, Listener } from './midi.js';
import type { Params, ParamValue, ParamValues } from './params.js';

/** A plugin that processes audio in the chain. Make it the file's default export. */
export interface Filter<P extends Params = Params> extends PluginInfo<P> {
  /** Marks the plugin as a filter, which is also what a plugin without `kind` is. */
  readonly kind?: 'filter';
  /** Named sets of parameter values. A parameter that a program omits takes its default. */
  readonly programs?: Readonly<Record<string, Partial<ParamValues<P>>>>;
  /** The names that the plugin passes to `host.setController`. `*` allows any name. */
  readonly controllers?: readonly string[];
  /** A separate program that displays and edits the plugin. */
  readonly ui?: PluginUi;
  /**
   * Reads values for the other parameters from the files that the file parameters name. They take
   * the place of the declared defaults, so the user's own values override them. The host calls it
   * before `init`, and again when such a file is chosen or saved. If it throws, the declared
   * defaults apply, so `init` should report a bad file.
   */
  readDefaults?(context: FileContext<P>): Promise<Partial<ParamValues<P>>>;
  /** Returns the settings in the filter's own file format, which `chain export` writes. */
  exportText?(context: FileContext<P>): string | Promise<string>;
  /**
   * Creates an instance for one format. The host calls it when it builds the chain, last filter
   * first, and again whenever it needs a new instance. Throw to refuse the format.
   */
  init(context: FilterContext<P>): FilterInstance<P> | Promise<FilterInstance<P>>;
}

/** The argument of a filter's `readDefaults` and `exportText`, which run without an instance. */
export interface FileContext<P extends Params = Params> {
  /** The parameter values. */
  readonly params: ParamValues<P>;
  /** The log, and the reading of files. */
  readonly host: Pick<FilterHost, 'log' | 'readText' | 'readAudio'>;
}

/** A separate program that displays and edits a filter over OSC. See docs/plugins/plugin-uis.md. */
export interface PluginUi {
  /**
   * The program: a `.ts`, `.js` or `.mjs` file or any executable, relative to the plugin's file.
   */
  readonly file: string;
  /** True when the UI draws in the terminal that opens it instead of in a window. */
  readonly terminal?: boolean;
  /**
   * Accepts memory that a UI shares, or returns the reason for refusing it. The host calls it
   * between blocks, whether or not an instance is running. The memory outlives instances, and the
   * host attaches it again after the filter is reloaded.
   */
  attach?(memory: ArrayBuffer): string | null | undefined;
  /**
   * The host calls this once for each memory that `attach` accepted. The filter must not use the
   * memory afterwards.
   */
  detach?(memory: ArrayBuffer): void;
}

/** The argument that the host passes to a filter's `init`. */
export interface FilterContext<P extends Params = Params> {
  /** The format of every block that this instance will receive. */
  readonly format: Format;
  /** The length of the longest block that this instance will receive. Size buffers by it. */
  readonly maxFrames: number;
  /**
   * The next stage of the chain, which always takes a whole block of any length. Call it only from
   * `playSamples` and `drain`.
   */
  readonly next: Sink;
  /** The current parameter values. The host keeps this object up to date. */
  readonly params: ParamValues<P>;
  /** The player's services: the log, files, musical time, MIDI and controllers. */
  readonly host: FilterHost;
}

/** The services that the player offers a filter or an instrument. */
export interface FilterHost extends Host, Conductor {
  /** True in playback, and false in a render, where nobody waits for each block. */
  readonly isLive: boolean;
  /**
   * Starts the filters of a preset, which take blocks in `format` and forward them to `next` in the
   * same format, with their latency removed. Saving the preset reloads the filter.
   */
  openPreset(name: string, format: Format, maxFrames: number, next: Sink): Promise<InnerChain>;
  /** Decodes a whole audio file. Rejects when the file is longer than `maxFrames`. */
  readAudio(path: string, maxFrames: number): Promise<{ format: Format; samples: Float32Array[] }>;
  /** Reads a text file in whatever encoding it was saved, with `\n` line ends. */
  readText(path: string): Promise<string>;
  /**
   * Reloads the filter whenever this file is saved. Files read with `readAudio` or `readText` are
   * watched already.
   */
  watch(path: string): void;
  /**
   * Sets one of the filter's own parameters at once, without a call of `paramChanged`. The player
   * shows the new value.
   */
  setParam(id: string, value: ParamValue): void;
}

/** A preset's filters, running inside another filter. A call throws if one of them fails. */
export interface InnerChain extends Sink {
  /** After the last block, forwards some of what is held, tails included. Returns false when done. */
  drain(): boolean;
  /** Clears the signal state of every filter. */
  reset(): void;
  /** Stops the filters. Call it from `uninit`. */
  close(): void;
}

/**
 * A running filter, as `init` returns it. Its `playSamples` may forward to `next` any number of
 * times, in blocks of any size. The host calls every method synchronously, one at a time, on the
 * thread that feeds the sound card, so none may block.
 */
export interface FilterInstance<P extends Params = Params> extends Sink, Listener {
  /**
   * Frames by which the output lags the input. The host drops them, so a render stays aligned.
   * It may change: the host reads it as each block is forwarded, so update it before that.
   */
  readonly latency?: number;
  /**
   * Frames for which the filter still sounds after its input ends. The host reads this at the end
   * of the input, and feeds that much silence.
   */
  readonly tail?: number;
  /**
   * Frames of past input that decide the filter's state: after `reset` and that much audio, it
   * sounds as if it had never stopped. If every filter declares a second or less, the host runs the
   * chain far ahead, and restores it in that way for an edit. Leave it out if the filter follows
   * time or MIDI, posts messages, or records what it hears.
   */
  readonly memory?: number;
  /** After `tail`, the host keeps feeding silence while this is true, for up to 30 seconds. */
  readonly isRinging?: boolean;
  /**
   * The length of the blocks that the host sends while it ramps a parameter. The default is 4
   * frames; raise it if each call is expensive.
   */
  readonly rampStepFrames?: number;
  /** The format of the forwarded blocks, for a filter that changes the rate or channel count. */
  readonly outputFormat?: Format;
  /**
   * True for a filter that stretches time. It must set the `marker` of each block that it forwards
   * to that block's source time. If it is left out, output that is two seconds ahead or behind
   * counts as a change of speed, so a filter that holds that much back sets it to false.
   */
  readonly changesSpeed?: boolean;
  /**
   * Clears signal state, such as delay lines. The host calls it between blocks, as after a seek.
   */
  reset?(): void;
  /**
   * Forwards any audio that the filter still holds. The host calls it when the input has ended, and
   * again for as long as it returns `true`, so that seconds of audio can leave a part at a time.
   */
  drain?(): unknown;
  /** Releases the instance. The host calls it once for each `init` that succeeded. */
  uninit?(): void;
  /**
   * The host calls this between blocks when `params[id]` has a new value. Without this method,
   * changing a toggle or a choice creates a new instance.
   */
  paramChanged?(id: keyof P & string): void;
  /** Returns the filter's gain in dB at `hz`. The player calls it to draw the response curve. */
  response?(hz: number): number;
  /**
   * Returns values to show beside the parameters, such as a gain reduction. The player calls it a
   * few times a second.
   */
  meters?(): readonly Meter[];
  /**
   * Sets a free-form key, or returns the reason for refusing it. The host calls it between blocks,
   * and repeats the keys for each new instance.
   */
  configure?(key: string, value: string): string | null | undefined;
  /**
   * Returns state other than the parameters, as JSON data. The host stores it in presets and
   * carries it across reloads.
   */
  saveState?(): unknown;
  /** Restores what `saveState` returned. The host calls it before the first block. */
  restoreState?(state: unknown): void;
}

/** A read-only value that a filter reports for display, such as a gain reduction. */
export interface Meter {
  /** Identifies the meter among those of its filter. */
  readonly id: string;
  /** The current reading. */
  readonly value: number;
  /** The name to show in place of `id`. */
  readonly label?: string;
  /** The text to show in place of `value`, such as the number with its unit. */
  readonly text?: string;
}

/** Returns `filter`, with the types of its parameters inferred. */
export function defineFilter<const P extends Params>(filter: Filter<P>): Filter<P> {
  return filter;
}

import type { Format, Sink } from './block.js';
import type { Host, PluginInfo } from './host.js';
import type { Params, ParamValues } from './params.js';

/** An output: the default export of a plugin file. */
export interface Output<P extends Params = Params> extends PluginInfo<P> {
  readonly kind: 'output';
  /** Opens the device, or throws the reason why not. A new format means `uninit`, then `init`. */
  init(context: OutputContext<P>): OutputInstance | Promise<OutputInstance>;
  /** What its `device` parameter can name. Rejects with the reason when it cannot work here. */
  devices?(host: Host): Promise<Device[]>;
}

/** A place to play. */
export interface Device {
  readonly id: string;
  readonly description: string;
  readonly isDefault: boolean;
}

/** What `init` is given. */
export interface OutputContext<P extends Params = Params> {
  readonly format: Format;
  /** How much audio to keep queued for the device. */
  readonly bufferSeconds: number;
  readonly params: ParamValues<P>;
  readonly host: OutputHost;
}

/** The host as an output sees it. */
export interface OutputHost extends Host {
  /** Asks for audio now. The host also looks at `room` several times a buffer. */
  wake(): void;
  /** The device ran dry. */
  underrun(): void;
  /** The device is gone; a throw from any method says the same. The host retries `init`. */
  fail(error: Error): void;
}

/** An open device. With `playSamples` alone it is fed as fast as the audio can be made. */
export interface OutputInstance extends Sink {
  /** The format it takes, when it refused the one offered. The host converts. */
  readonly format?: Format;
  /** Stays open when the format changes, as a file must. The host converts. */
  readonly keepsFormat?: boolean;
  /** The frames it wants now. `playSamples` is never given more, and never blocks. */
  room?(): number;
  /** The frames taken and not yet heard. Falls to 0 when it is not fed. */
  delay?(): number;
  /** Stops at once, keeping what is queued. */
  pause?(): void;
  resume?(): void;
  /** Drops what is queued, and stays paused or playing as it was. */
  flush?(): void;
  /** Keeps this much queued from now on. What is queued beyond that still plays. */
  resize?(bufferSeconds: number): void;
  /** The end: resolves once every frame is heard or stored. Only `uninit` follows. */
  drain?(): void | Promise<void>;
  /** Called once for each `init` that succeeded. Without `drain`, what is queued is dropped. */
  uninit?(): void | Promise<void>;
}

/** Returns `output`, with the types of its parameters inferred. */
export function defineOutput<const P extends Params>(output: Output<P>): Output<P> {
  return output;
}

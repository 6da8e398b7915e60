import type { Format, Sink } from './block.js';
import type { Host, PluginInfo } from './host.js';
import type { Params, ParamValues } from './params.js';

/** A plugin that plays or stores the finished audio. Make it the file's default export. */
export interface Output<P extends Params = Params> extends PluginInfo<P> {
  /** Marks the plugin as an output. */
  readonly kind: 'output';
  /**
   * Opens the device, or throws the reason why it cannot. The host calls it before the first block;
   * when the format changes, the host calls `uninit` and then `init` again.
   */
  init(context: OutputContext<P>): OutputInstance | Promise<OutputInstance>;
  /**
   * Lists the devices that the `device` parameter can name. Rejects with the reason when the output
   * cannot work on this machine.
   */
  devices?(host: Host): Promise<Device[]>;
}

/** A sound device that an output can play to. */
export interface Device {
  /** The value of the output's `device` parameter that selects this device. */
  readonly id: string;
  /** The name of the device as users know it. */
  readonly description: string;
  /** Whether the output plays to this device when none is named. */
  readonly isDefault: boolean;
}

/** The argument that the host passes to an output's `init`. */
export interface OutputContext<P extends Params = Params> {
  /** The format that the host offers. To take another, set the instance's `format`. */
  readonly format: Format;
  /** How many seconds of audio the output should keep queued for the device. */
  readonly bufferSeconds: number;
  /** The values of the output's parameters. */
  readonly params: ParamValues<P>;
  /** The player's services, through which the output reports on its device. */
  readonly host: OutputHost;
}

/** The services that the player offers an output. */
export interface OutputHost extends Host {
  /** Asks the host for audio now. The host also polls `room` several times per buffer. */
  wake(): void;
  /** Tells the host that the device ran out of audio. */
  underrun(): void;
  /**
   * Tells the host that the device is gone, as a throw from any method does. The host then retries
   * `init`.
   */
  fail(error: Error): void;
}

/**
 * An open device, as an output's `init` returns it. With `playSamples` alone, the host feeds it as
 * fast as the audio can be made.
 */
export interface OutputInstance extends Sink {
  /** The format that the device takes, if not the one offered. The host converts to it. */
  readonly format?: Format;
  /**
   * The `id` of the device that is playing now, for an output that follows the system's default.
   * Call the host's `wake` when it changes. Presets are bound to it, or else to the `device` parameter.
   */
  readonly device?: string;
  /**
   * How the output stores a sample: as a signed integer or a float of so many bits, or through a
   * lossy codec. The player uses it to tell whether the sound is bit-exact. The default is `f32`.
   */
  readonly encoding?: 's16' | 's24' | 's32' | 'f32' | 'lossy';
  /** True to stay open when the stream's format changes, as a file must. The host converts. */
  readonly keepsFormat?: boolean;
  /**
   * Returns how many frames the output can take now. The host never passes more than that to
   * `playSamples`, which must not block.
   */
  room?(): number;
  /**
   * Returns how many frames were taken but not yet heard, from which the host works out the
   * position. It must fall to 0 when no more audio arrives.
   */
  delay?(): number;
  /** Stops the device at once and keeps the queued audio. The host calls it to pause playback. */
  pause?(): void;
  /** Continues with the queued audio. The host calls it after `pause`. */
  resume?(): void;
  /** Discards the queued audio, as for a seek. The device stays paused or playing as it was. */
  flush?(): void;
  /** The host calls this to change how much audio is kept queued. Any excess still plays. */
  resize?(bufferSeconds: number): void;
  /**
   * Takes back the newest queued frames, at most `frames` of them, and returns how many it took
   * back; `delay` falls by as many. It must leave those that the device could reach before the host
   * has written again, which the host does at once unless paused. While nothing is being changed,
   * the host resizes an output that has this method to as much as 2 seconds. It may keep less.
   */
  rewind?(frames: number): number;
  /**
   * Resolves once every frame is heard or stored. The host calls it at the end of the audio, and
   * calls only `uninit` afterwards.
   */
  drain?(): void | Promise<void>;
  /**
   * Closes the device. The host calls it once for each `init` that succeeded. Queued audio is
   * discarded unless `drain` came first.
   */
  uninit?(): void | Promise<void>;
}

/** Returns `output`, with the types of its parameters inferred. */
export function defineOutput<const P extends Params>(output: Output<P>): Output<P> {
  return output;
}

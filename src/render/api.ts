import type { Format } from '../plugin/index.js';
import type { SoundOptions } from '../settings/options.js';

/** The options of `render`. */
export type RenderOptions = SoundOptions;

/** Sound in memory. */
export interface Audio {
  /** The sample rate and the number of channels. */
  readonly format: Format;
  /** An array for each channel, all of one length. Full scale is ±1. */
  readonly samples: Float32Array[];
}

/**
 * What `render` takes: paths, as `Player.add` does, or samples. Samples without a format are at the
 * `sampleRate` of the options, or else at 48 kHz. One `Float32Array` alone is mono.
 */
export type RenderInput =
  string | readonly string[] | Float32Array | readonly Float32Array[] | Audio;

/** The sample rate and channel count of a stream of audio. */
export interface Format {
  /** Frames per second. */
  readonly sampleRate: number;
  /** The channel count. Channels are in WAV order: L, R, centre, LFE, back L, back R, sides. */
  readonly channels: number;
}

/**
 * A run of audio frames. The caller owns the block and its arrays: the receiver may change the
 * samples during the call, and must copy whatever it needs afterwards.
 */
export interface Block {
  /** The sample rate and channel count of `samples`. */
  readonly format: Format;
  /** One array of exactly `frames` samples per channel. Full scale is ±1; more is allowed. */
  readonly samples: Float32Array[];
  /** The length of the block. A frame is one sample of each channel. */
  readonly frames: number;
  /** The first frame's source time in seconds, on one timeline that runs on across tracks. */
  readonly marker: number;
}

/** Anything that accepts audio: a filter, an output, or the `next` that a filter forwards to. */
export interface Sink {
  /**
   * Accepts a block and returns how many of its frames were taken; the host offers the rest again.
   * Returning 0 or throwing is a failure. The caller owns the block, which is valid only during
   * this call.
   */
  playSamples(block: Block): number;
}

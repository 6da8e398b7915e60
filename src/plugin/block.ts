/** The shape of a stream. Channels are in WAV order: L, R, centre, LFE, back L, back R, sides. */
export interface Format {
  readonly sampleRate: number;
  readonly channels: number;
}

/** A run of audio, on loan for one call: change it freely, and copy what you want to keep. */
export interface Block {
  readonly format: Format;
  /** One array of exactly `frames` samples per channel. Full scale is ±1; more is allowed. */
  readonly samples: Float32Array[];
  readonly frames: number;
  /** The first frame's source time in seconds, on one timeline that runs on across tracks. */
  readonly marker: number;
}

/** Whatever takes audio: a filter, an output, or the `next` that a filter forwards to. */
export interface Sink {
  /** Returns the frames taken; the rest are offered again. `0` or a throw is a failure. */
  playSamples(block: Block): number;
}

import type { MidiData } from './midi.js';

/** A note-on message. One from a file has `lengthSeconds`, the time until its note-off. */
export type NoteOnData = MidiData & { readonly lengthSeconds?: number };

/** The pan, volume, pitch and filter settings of a voice. */
export interface Levels {
  /**
   * The position from -1 (left) to 1 (right). The host applies it: unity gain in the centre, and +3
   * dB at either edge.
   */
  readonly pan: number;
  /**
   * A linear gain, which is 1 at full velocity on a channel at its defaults. The host applies it.
   */
  readonly volume: number;
  /** The pitch in cents above middle C, which is key 60 and 261.63 Hz. The voice applies it. */
  readonly pitch: number;
  /** The filter's cut-off from -1 to 1, where 0 means the instrument's own setting. */
  readonly cutoff: number;
  /** The filter's resonance from -1 to 1, where 0 means the instrument's own setting. */
  readonly resonance: number;
}

/** The note that a voice plays. The host owns it, and updates it between calls of `render`. */
export interface Note {
  /** The MIDI channel, from 0 to 15. */
  readonly channel: number;
  /** The MIDI key number, from 0 to 127. Middle C is 60. */
  readonly key: number;
  /** The channel's program when the note began, from 0 to 127. */
  readonly program: number;
  /** The channel's bank when the note began, from 0 to 16383. */
  readonly bank: number;
  /** True on MIDI channel 10, and on a channel that a GS or XG song has switched to drums. */
  readonly isDrum: boolean;
  /** The note-on velocity from 0 to 1, independent of the channel's volume. */
  readonly velocity: number;
  /** The note-off velocity from 0 to 1. It is valid once the host calls `release`. */
  readonly releaseVelocity: number;
  /** The time from note-on to note-off. Undefined for a note played live. */
  readonly lengthSeconds: number | undefined;
  /** The note's own levels, before the channel's controllers are applied. */
  readonly initial: Levels;
  /**
   * The levels to play: `initial` combined with the channel's volume, expression, pan, bend, tuning
   * and controllers 74 and 71.
   */
  readonly final: Levels;
  /** The current values of the channel's 128 MIDI controllers, each from 0 to 127. */
  readonly controls: ArrayLike<number>;
}

/** One sounding note, as an instrument's `trigger` returns it. */
export interface Voice {
  /** True when `render` writes both arrays of `samples`. Otherwise it writes only the first. */
  readonly isStereo?: boolean;
  /**
   * Overwrites the first `frames` samples and returns `frames`; writing and returning fewer ends
   * the voice. The host owns the arrays, which are valid only during this call.
   */
  render(samples: Float32Array[], frames: number): number;
  /**
   * The host calls this once the key and the pedal are up. Without it, the host fades the voice.
   */
  release?(): void;
  /**
   * The host calls this when the voice's key is struck again. Without it, the host releases the
   * voice and starts a new one.
   */
  retrigger?(): void;
  /**
   * The host calls this last, once for every voice: when the voice has ended, is stolen, or is
   * still sounding at a seek or `uninit`.
   */
  kill?(): void;
}

import type { MidiData } from './midi.js';

/** A note-on from a file also says how long its key stays down. */
export type NoteOnData = MidiData & { readonly lengthSeconds?: number };

/** How a voice is to sound. */
export interface Levels {
  /** From -1, left, to 1. The host applies it: unity in the centre, +3 dB at either edge. */
  readonly pan: number;
  /** A gain, 1 at full velocity on an untouched channel. The host applies it. */
  readonly volume: number;
  /** In cents above middle C, which is key 60 and 261.63 Hz. */
  readonly pitch: number;
  /** From -1 to 1, where 0 asks for the instrument's own setting. */
  readonly cutoff: number;
  readonly resonance: number;
}

/** What a voice plays. The host changes it between calls of `render`. */
export interface Note {
  /** From 0 to 15. */
  readonly channel: number;
  readonly key: number;
  /** From 0 to 127, and from 0 to 16383, as they were when the note began. */
  readonly program: number;
  readonly bank: number;
  /** On channel 10, or one that a GS or XG song has turned into drums. */
  readonly isDrum: boolean;
  /** From 0 to 1, whatever the volume. */
  readonly velocity: number;
  /** From 0 to 1; known from `release` on. */
  readonly releaseVelocity: number;
  /** Until its key goes up. Unknown for a note played live. */
  readonly lengthSeconds: number | undefined;
  /** The note's own levels. */
  readonly initial: Levels;
  /** Those with the channel's volume, expression, pan, bend, tuning and controllers 74 and 71. */
  readonly final: Levels;
  /** The channel's 128 controllers, from 0 to 127. */
  readonly controls: ArrayLike<number>;
}

/** One sounding note. */
export interface Voice {
  /** Writes both arrays of `samples`, not only the first. */
  readonly isStereo?: boolean;
  /** Overwrites the first `frames` samples and returns `frames`, or writes fewer to end itself. */
  render(samples: Float32Array[], frames: number): number;
  /** Its key and the pedal are up. Without this the host fades it out. */
  release?(): void;
  /** Its key is struck again. Without this it is released, and a new voice starts. */
  retrigger?(): void;
  /** Called once for every voice, last: it ended, was stolen, or was left at a seek or `uninit`. */
  kill?(): void;
}

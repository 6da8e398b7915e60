/** A whole MIDI message, status byte first. A note-on with velocity 0 arrives as a note-off. */
export type MidiData = readonly number[];

/** A MIDI message and its position in the block that the plugin receives next. */
export interface MidiEvent {
  /** The offset of the event from the start of the block, in frames. */
  readonly frame: number;
  /** The bytes of the message, status byte first. */
  readonly data: MidiData;
}

/** A position in musical time. A beat is a quarter note, whatever the time signature. */
export interface Transport {
  /** Seconds since the start of the track. */
  readonly seconds: number;
  /** Quarter notes since the start of the track. */
  readonly beats: number;
  /** Beats per minute: from a MIDI file's tempo map, else the track's BPM tag, else 120. */
  readonly bpm: number;
  /** The upper number of the time signature: 6 in 6/8. It is 4 without a MIDI file. */
  readonly numerator: number;
  /** The lower number of the time signature: 8 in 6/8. It is 4 without a MIDI file. */
  readonly denominator: number;
  /** The value of `beats` at the start of the current bar. */
  readonly barBeats: number;
  /** Whether a track is playing. It is false while only live MIDI is sounding. */
  readonly isPlaying: boolean;
}

/** The MIDI of a track, which a decoder supplies for an instrument to play. */
export interface Score {
  /**
   * Every event of the track in time order, wherever it was opened. The host works out from them
   * what a seek must restore.
   */
  readonly events: readonly { readonly seconds: number; readonly data: MidiData }[];
  /** The position of each change of tempo or time signature, in order, the first at 0 seconds. */
  readonly tempos: readonly Omit<Transport, 'isPlaying'>[];
}

/** Optional methods by which a filter or an instrument receives MIDI and timed events. */
export interface Listener {
  /**
   * The host calls this for each MIDI event of a block, before it delivers the block. Return `true`
   * to consume the event; otherwise it passes on down the chain.
   */
  midi?(event: MidiEvent): boolean | undefined;
  /**
   * The host calls this 96 times a beat. It splits blocks at ticks, and makes the call just before
   * the block that starts on the tick.
   */
  tick?(tick: number): void;
  /**
   * The host calls this with a message from `host.post` when that message's frame is heard. A seek
   * discards the messages that are still waiting.
   */
  heard?(message: unknown): void;
}

/**
 * The host's methods for musical time, MIDI and controllers. A `frame` argument counts from the
 * start of the current block, may lie beyond its end, and defaults to 0.
 */
export interface Conductor {
  /** Returns the musical time at the first frame of the current block. */
  transport(): Transport;
  /** Sends a MIDI message to the plugins later in the chain, at `frame` of the current block. */
  sendMidi(data: MidiData, frame?: number): void;
  /** Has the host pass `message` to this plugin's `heard` when `frame` of this block is heard. */
  post(message: unknown, frame?: number): void;
  /**
   * Sets the controller `name` to a value from 0 to 1, at `frame` of the current block. Users can
   * link parameters to a controller.
   */
  setController(name: string, value: number, frame?: number): void;
  /** Removes the controller `name`. Parameters linked to it return to their own values. */
  retireController(name: string): void;
}

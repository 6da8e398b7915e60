/** A whole MIDI message, status byte first. A note-on with velocity 0 arrives as a note-off. */
export type MidiData = readonly number[];

/** A message, at a frame of the block that `playSamples` is given next. */
export interface MidiEvent {
  readonly frame: number;
  readonly data: MidiData;
}

/** Musical time. A beat is a quarter note, whatever the metre. */
export interface Transport {
  /** Into the track. */
  readonly seconds: number;
  readonly beats: number;
  /** From a MIDI file's tempo map, else the track's BPM tag, else 120. */
  readonly bpm: number;
  /** The metre, such as 6 and 8. Without a MIDI file it is 4 and 4. */
  readonly numerator: number;
  readonly denominator: number;
  /** The beat at which the present bar began. */
  readonly barBeats: number;
  /** False while only live MIDI is sounding. */
  readonly isPlaying: boolean;
}

/** What a decoder gives for a track that an instrument is to play. Both lists are in time order. */
export interface Score {
  /** Of the whole track, wherever it was opened: the host works out what a seek must restore. */
  readonly events: readonly { readonly seconds: number; readonly data: MidiData }[];
  /** The time at each change of tempo or metre. The first is at 0 seconds. */
  readonly tempos: readonly Omit<Transport, 'isPlaying'>[];
}

/** The MIDI and the time that a filter or an instrument can hear. Every method is optional. */
export interface Listener {
  /** Called for each event of a block, before it. `true` swallows the event; else it goes on. */
  midi?(event: MidiEvent): boolean | undefined;
  /** Blocks are split at ticks, 96 to a beat, and this is called before the block that one starts. */
  tick?(tick: number): void;
  /** Gets what was given to `host.post`, once that moment is heard. A seek drops what is waiting. */
  heard?(message: unknown): void;
}

/** The host's side of that. A `frame` is one of the present block, or later; the default is 0. */
export interface Conductor {
  /** The time at the first frame of the present block. */
  transport(): Transport;
  /** Sends a message to the plugins further down the chain. */
  sendMidi(data: MidiData, frame?: number): void;
  post(message: unknown, frame?: number): void;
  /** Publishes a value from 0 to 1, to which parameters can be linked. */
  setController(name: string, value: number, frame?: number): void;
  /** The parameters linked to it go back to their own values. */
  retireController(name: string): void;
}

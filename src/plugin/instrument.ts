import type { Block } from './block.js';
import type { Filter, FilterContext, FilterInstance } from './filter.js';
import type { Params } from './params.js';
import type { Note, Voice } from './voice.js';

/**
 * A plugin that plays MIDI and adds its sound to the audio passing through the chain. Make it the
 * file's default export.
 */
export interface Instrument<P extends Params = Params> extends Omit<Filter<P>, 'kind' | 'init'> {
  /** Marks the plugin as an instrument. */
  readonly kind: 'instrument';
  /**
   * Creates an instance for one sample rate. The host calls it when it builds the chain, and again
   * whenever it needs a new instance. Throw to refuse the format.
   */
  init(context: InstrumentContext<P>): InstrumentInstance<P> | Promise<InstrumentInstance<P>>;
}

/**
 * The argument that the host passes to an instrument's `init`. The format is always stereo; the
 * host converts the sound to the stream's channels.
 */
export type InstrumentContext<P extends Params = Params> = Omit<FilterContext<P>, 'next'>;

/** A running instrument. Its `reset` silences it and returns the MIDI channels to their defaults. */
export type InstrumentInstance<P extends Params = Params> = BlockInstrument<P> | VoiceInstrument<P>;

type SharedWithFilters<P extends Params> = Omit<
  FilterInstance<P>,
  'playSamples' | 'drain' | 'outputFormat' | 'changesSpeed' | 'response'
>;

/** An instrument that receives raw events through `midi` and renders whole blocks. */
export interface BlockInstrument<P extends Params = Params> extends SharedWithFilters<P> {
  /**
   * Writes the instrument's sound into a silent stereo block. The host calls it after passing that
   * block's events to `midi`. The host owns the block, which is valid only during this call.
   */
  render(block: Block): void;
  /**
   * While this is false, the host skips `render` until the next MIDI event. When it is undefined,
   * the host detects silence in the output instead.
   */
  readonly isRinging?: boolean;
}

/** An instrument that renders single voices. The host interprets the MIDI and mixes the voices. */
export interface VoiceInstrument<P extends Params = Params> extends SharedWithFilters<P> {
  /**
   * Returns a voice for a note, or undefined to ignore it. The host calls it at each note-on. The
   * voice may keep `note`, which the host owns and keeps up to date.
   */
  trigger(note: Note): Voice | undefined;
  /**
   * The most voices that sound at once; the default is 64. Beyond it the host fades out the oldest
   * voice, preferring those already released.
   */
  readonly polyphony?: number;
  /** `false` leaves velocity out of a note's volume, for an instrument with a curve of its own. */
  readonly linksVelocity?: boolean;
  /**
   * Processes the mix of all voices in place. The host calls it for each block, and continues after
   * the last voice while `isRinging` is true. The block is valid only during this call.
   */
  master?(block: Block): void;
}

/** Returns `instrument`, with the types of its parameters inferred. */
export function defineInstrument<const P extends Params>(instrument: Instrument<P>): Instrument<P> {
  return instrument;
}

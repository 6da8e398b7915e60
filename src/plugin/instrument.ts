import type { Block } from './block.js';
import type { Filter, FilterContext, FilterInstance } from './filter.js';
import type { Params } from './params.js';
import type { Note, Voice } from './voice.js';

/** An instrument: a stage of the chain that adds its sound to the audio that passes. */
export interface Instrument<P extends Params = Params> extends Omit<Filter<P>, 'kind' | 'init'> {
  readonly kind: 'instrument';
  init(context: InstrumentContext<P>): InstrumentInstance<P> | Promise<InstrumentInstance<P>>;
}

/** What `init` is given. The format is always stereo; the host fits the sound to the stream. */
export type InstrumentContext<P extends Params = Params> = Omit<FilterContext<P>, 'next'>;

/** A running instrument. Its `reset` silences it and returns the MIDI channels to their defaults. */
export type InstrumentInstance<P extends Params = Params> = BlockInstrument<P> | VoiceInstrument<P>;

type SharedWithFilters<P extends Params> = Omit<
  FilterInstance<P>,
  'playSamples' | 'drain' | 'outputFormat' | 'changesSpeed' | 'response'
>;

/** An instrument that hears raw events through `midi` and renders whole blocks. */
export interface BlockInstrument<P extends Params = Params> extends SharedWithFilters<P> {
  /** Writes its sound into a stereo block of silence, whose events it has just heard. */
  render(block: Block): void;
  /** While false, `render` is left out until the next event. Without it, the host listens. */
  readonly isRinging?: boolean;
}

/** An instrument that renders one voice at a time. The host plays the MIDI on it. */
export interface VoiceInstrument<P extends Params = Params> extends SharedWithFilters<P> {
  /** Starts a voice, or ignores the note. Keep `note`: the host updates it. */
  trigger(note: Note): Voice | undefined;
  /** Beyond this many voices the host fades out the least missed. The default is 64. */
  readonly polyphony?: number;
  /** `false` leaves velocity out of a note's volume, for an instrument with a curve of its own. */
  readonly linksVelocity?: boolean;
  /** Changes the mix of all voices in place. It goes on after them for as long as `isRinging`. */
  master?(block: Block): void;
}

/** Returns `instrument`, with the types of its parameters inferred. */
export function defineInstrument<const P extends Params>(instrument: Instrument<P>): Instrument<P> {
  return instrument;
}

import type { ChainOptions } from '../chain-editor/api.js';
import type { Mixing } from '../input/mixing.js';
import type { Repeat } from '../queue/queue.js';
import { isRecord } from '../system/checks.js';
import { UsageError } from '../system/errors.js';
import { closestWord } from '../system/spelling.js';

/** The options that playing and rendering have in common. */
export interface SoundOptions extends Partial<Mixing>, ChainOptions {
  /** Decoder plugins, written as for `--decoder`, to try before the built-in ones. */
  decoders?: readonly string[];
}

/** The options of `createPlayer`. */
export interface PlayerOptions extends SoundOptions {
  /** The output plugin and its settings, written as for `--output`. The default is `auto`. */
  output?: string;
  /** The initial volume, from 0 to 100. The default is 100. */
  volume?: number;
  /**
   * Milliseconds of audio to queue for the device. The default is 75, or more on a busy machine.
   */
  bufferMs?: number;
  /** The path of a raw MIDI device or a FIFO to listen to. */
  midiIn?: string;
  /** Whether to play the queue in a random order. The default is false. */
  shuffle?: boolean;
  /** What to repeat: `off` (the default), `one` track, or `all` of the queue. */
  repeat?: Repeat;
}

// These are records so that the compiler notices an option that is missing here.
export const SOUND_OPTIONS: Record<keyof SoundOptions, true> = {
  filters: true,
  links: true,
  decoders: true,
  preset: true,
  instrument: true,
  replayGain: true,
  preampDb: true,
  crossfadeSeconds: true,
  sampleRate: true,
};

export const PLAYER_OPTIONS: Record<keyof PlayerOptions, true> = {
  ...SOUND_OPTIONS,
  output: true,
  volume: true,
  bufferMs: true,
  midiIn: true,
  shuffle: true,
  repeat: true,
};

const asList = <T>(given: readonly T[] | undefined): readonly T[] | undefined =>
  given === undefined || (typeof given === 'object' && Symbol.iterator in Object(given))
    ? given
    : [given as T];

/**
 * Checks the options that a program passed to the function `caller`. An unknown one gets a process
 * warning, and one value in place of a list becomes a list.
 */
export function checkedOptions<T extends SoundOptions>(caller: string, given: T, known: object): T {
  if (!isRecord(given as unknown)) {
    throw new UsageError(`${caller} takes its options as an object, such as { filters: ['gain'] }`);
  }
  const names = Object.keys(known);
  for (const key of Object.keys(given).filter((key) => !names.includes(key))) {
    const meant = closestWord(key, names);
    const hint = meant ? `did you mean "${meant}"?` : `its options are ${names.join(', ')}`;
    process.emitWarning(`${caller} has no option "${key}"; ${hint}`, 'ChainplayWarning');
  }
  const { filters, links, decoders } = given;
  return { ...given, filters: asList(filters), links: asList(links), decoders: asList(decoders) };
}

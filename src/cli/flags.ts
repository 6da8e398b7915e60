import { resolve } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { RunOptions } from '../session/session.js';
import type { SoundOptions } from '../settings/options.js';
import { UsageError } from '../system/errors.js';
import { MPD_ADDRESS_FORMS, type MpdAddress, parseMpdAddress } from '../system/mpd-settings.js';
import { parseTime } from '../system/time.js';
import { REPLAY_GAIN_MODES, type ReplayGainMode } from '../tags/replay-gain.js';

/** The flags that `addChainFlags` declares. */
export interface ChainFlags {
  filter?: string[];
  instrument?: string;
  link?: string[];
  decoder?: string[];
  rate?: number;
  crossfade?: number;
  preset?: string;
  replaygain?: ReplayGainMode;
  preamp?: number;
}

/** The flags that `addListeningFlags` declares. */
export interface ListeningFlags extends ChainFlags {
  ui: boolean;
  /** Only `play` and `daemon` declare it. */
  find?: string;
  mpd?: string;
  output?: string;
  volume?: number;
  start?: number;
  buffer?: number;
  midiIn?: string;
  shuffle?: boolean;
  repeat?: 'off' | 'one' | 'all';
}

const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];

function numberFrom(min: number, max: number, kind: 'number' | 'whole number' = 'number') {
  const shape = kind === 'number' ? /^[-+]?(\d+\.?\d*|\.\d+)$/ : /^\d+$/;
  return (text: string): number => {
    const value = Number(text);
    if (shape.test(text) && value >= min && value <= max) return value;
    throw new InvalidArgumentError(`It takes a ${kind} from ${min} to ${max}.`);
  };
}

function time(text: string): number {
  const seconds = parseTime(text);
  if (seconds !== undefined) return seconds;
  throw new InvalidArgumentError('It takes [[h:]m:]s[.frac], such as 90, 1:30 or 1:02:03.5.');
}

function mpdAddress(text: string): MpdAddress {
  const address = parseMpdAddress(text, '.');
  if (!address) throw new UsageError(`--mpd takes ${MPD_ADDRESS_FORMS}`);
  return address;
}

/** Adds the flags of every command that sends audio through the chain. */
export function addChainFlags(command: Command): Command {
  return command
    .option('-f, --filter <SPEC>', 'add a filter to the chain; may be repeated', repeated)
    .option('--preset <NAME>', 'start with the filters of a saved preset, or a preset file')
    .option('--instrument <SPEC>', 'the instrument that plays MIDI; the default is synth')
    .option('--link <LINK>', 'let a controller move a parameter: lfo.out=gain.db:-20..0', repeated)
    .option('--decoder <SPEC>', 'add a decoder; may be repeated', repeated)
    .option(
      '--rate <HZ>',
      'resample to this sample rate',
      numberFrom(1000, 768_000, 'whole number'),
    )
    .option('--crossfade <SECONDS>', 'fade each track into the next', numberFrom(0, 30))
    .addOption(
      new Option('--replaygain <MODE>', 'even out loudness using ReplayGain tags').choices(
        REPLAY_GAIN_MODES,
      ),
    )
    .option(
      '--preamp <DB>',
      'add this many decibels to each ReplayGain value',
      numberFrom(-30, 30),
    );
}

/** Converts the chain flags to options for the player or `render`. */
export function chainOptions(flags: ChainFlags): SoundOptions {
  return {
    filters: flags.filter,
    instrument: flags.instrument,
    links: flags.link,
    decoders: flags.decoder,
    sampleRate: flags.rate,
    crossfadeSeconds: flags.crossfade,
    preset: flags.preset,
    replayGain: flags.replaygain,
    preampDb: flags.preamp,
  };
}

/** Adds the flags of every command that plays to an output. */
export function addListeningFlags(command: Command): Command {
  return addChainFlags(command)
    .option(
      '--output <SPEC>',
      'auto (the default), pulse, alsa, portaudio, system, raw, null, or a plugin',
    )
    .option('--volume <0-100>', 'the volume; 100 leaves the samples untouched', numberFrom(0, 100))
    .option('--start <TIME>', 'start the first track at [[h:]m:]s[.frac]', time)
    .option(
      '--buffer <MS>',
      'the size of the output buffer, in milliseconds',
      numberFrom(10, 10_000),
    )
    .option('--midi-in <PATH>', 'play live MIDI from a raw device or a FIFO')
    .option('--mpd <ADDRESS>', 'serve MPD clients on [HOST:]PORT, or on the socket at a PATH')
    .option('--shuffle', 'play in random order')
    .addOption(
      new Option('--repeat <MODE>', 'repeat one track or the whole queue').choices([
        'off',
        'one',
        'all',
      ]),
    )
    .option('--no-ui', 'print a status line instead of the full screen, and exit at the end');
}

export function runOptions(flags: ListeningFlags): RunOptions {
  const { output, volume, buffer: bufferMs, shuffle, repeat, start: startSeconds } = flags;
  const midiIn = flags.midiIn && resolve(flags.midiIn);
  return {
    ...chainOptions(flags),
    output,
    volume,
    bufferMs,
    midiIn,
    mpd: flags.mpd === undefined ? undefined : mpdAddress(flags.mpd),
    shuffle,
    repeat,
    startSeconds,
  };
}

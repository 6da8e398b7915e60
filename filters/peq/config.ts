import { realpath } from 'node:fs/promises';
import { setImmediate } from 'node:timers/promises';
import type { FilterHost, Format } from 'chainplay/plugin';
import { readImpulse } from '../convolver/impulse.js';
import { checkChannelNames, selectChannels } from './channels.js';
import { Conditions } from './conditions.js';
import { readCurve } from './curve.js';
import { CommandError, type Effect } from './effect.js';
import { readFilter } from './filter-line.js';
import { type Command, commandOn } from './lines.js';
import { locate } from './locate.js';
import { readDb, readNumber, wordsOf } from './numbers.js';

const LIMITS = { characters: 1_000_000, commands: 2000, files: 100, 'impulse responses': 16 };
const MAX_DELAY_SECONDS = 10;
const LINES_A_PIECE = 50;

function readDelay([amount, unit]: string[], sampleRate: number): number {
  const value = readNumber(amount, 'the delay');
  if (unit !== 'ms' && unit !== 'samples') throw new CommandError('a delay is in ms or samples');
  const frames = Math.round(unit === 'ms' ? (value * sampleRate) / 1000 : value);
  if (frames >= 0 && frames <= MAX_DELAY_SECONDS * sampleRate) return frames;
  throw new CommandError(`a delay is 0 to ${MAX_DELAY_SECONDS} seconds`);
}

function asUnusable(error: Error): never {
  throw new CommandError(error.message);
}

class ConfigReader {
  readonly effects: Effect[][];
  hasUsableCommand = false;
  private readonly format: Format;
  private readonly host: FilterHost;
  private readonly room = { ...LIMITS };
  /** The real paths of the files being read, outermost first. */
  private readonly openFiles: string[] = [];
  private selected: number[];
  private isForPlayback = true;

  constructor(format: Format, host: FilterHost) {
    this.format = format;
    this.host = host;
    this.selected = selectChannels(['all'], format.channels);
    this.effects = this.selected.map(() => []);
  }

  async read(file: string, text: string): Promise<void> {
    this.count('files', 1, file);
    this.count('characters', text.length, file);
    const realFile = await realpath(file);
    if (this.openFiles.includes(realFile))
      throw new CommandError(`${file} would include itself in a loop`);
    this.openFiles.push(realFile);
    const { selected } = this;
    const conditions = new Conditions(this.format);
    for (const [index, line] of text.split('\n').entries()) {
      if (index % LINES_A_PIECE === 0) await setImmediate();
      const command = commandOn(line);
      if (!command) continue;
      this.count('commands', 1, file);
      try {
        const isCondition = conditions.follow(command.name.toLowerCase(), command.parameters);
        if (!isCondition && conditions.isMet) await this.obey(command, file);
      } catch (error) {
        if (!(error instanceof CommandError)) throw error;
        this.host.log.warn(`${file}:${index + 1}: ${command.name} is ignored: ${error.message}`);
      }
    }
    // A channel selection made in an included file ends with that file.
    this.selected = selected;
    this.openFiles.pop();
  }

  private async obey({ name, parameters }: Command, file: string): Promise<void> {
    const { sampleRate, channels } = this.format;
    const words = wordsOf(parameters);
    const command = name.toLowerCase();
    if (command === 'stage') this.isForPlayback = /(pre|post)-mix/i.test(parameters);
    if (!this.isForPlayback) throw new CommandError('it is not for the pre-mix or post-mix stage');
    switch (command) {
      case 'preamp':
        return this.add([{ kind: 'gain', db: readDb(words[0]) }]);
      case 'filter':
        return this.add([readFilter(words, sampleRate)]);
      case 'graphiceq':
        return this.add([{ kind: 'curve', points: readCurve(parameters) }]);
      case 'delay':
        return this.add([{ kind: 'delay', frames: readDelay(words, sampleRate) }]);
      case 'convolution':
        this.count('impulse responses', 1, file);
        return this.convolve(await locate(parameters, file));
      case 'include':
        return this.include(await locate(parameters, file));
      case 'channel': {
        const names = wordsOf(parameters.replace(/[,;]/g, ' '));
        this.selected = selectChannels(names, channels);
        return checkChannelNames(names);
      }
      case 'device':
        if (words.join() === 'all') return;
        throw new CommandError('what follows applies to any device');
      case 'stage':
        return;
      default:
        throw new CommandError('peq has no such command');
    }
  }

  private async include(file: string): Promise<void> {
    await this.read(file, await this.host.readText(file).catch(asUnusable));
  }

  private async convolve(file: string): Promise<void> {
    const reading = readImpulse(this.host, file, this.format.sampleRate);
    const { responses, leadFrames } = await reading.catch(asUnusable);
    this.add(responses.map((taps) => ({ kind: 'impulse', taps, leadFrames })));
  }

  /** Assigns `effects` to the selected channels in order, repeating the list if it is too short. */
  private add(effects: (Effect | undefined)[]): void {
    this.hasUsableCommand = true;
    for (const [index, channel] of this.selected.entries()) {
      const effect = effects[index % effects.length];
      if (effect) this.effects[channel].push(effect);
    }
  }

  private count(what: keyof typeof LIMITS, amount: number, file: string): void {
    this.room[what] -= amount;
    if (this.room[what] < 0)
      throw new Error(`${file}: an EQ may have at most ${LIMITS[what]} ${what}`);
  }
}

/** Reads an EQ file into each channel's effects, and warns of every command that it skips. */
export async function readConfig(
  file: string,
  format: Format,
  host: FilterHost,
): Promise<Effect[][]> {
  const reader = new ConfigReader(format, host);
  await reader.read(file, await host.readText(file));
  if (reader.hasUsableCommand) return reader.effects;
  throw new Error(
    `${file}: it holds no usable equalizer settings, such as "Filter 1: ON PK Fc 100 Hz Gain -3 dB Q 1.4"`,
  );
}

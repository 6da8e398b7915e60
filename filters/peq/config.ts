import { realpath } from 'node:fs/promises';
import { setImmediate } from 'node:timers/promises';
import type { FilterHost, Format } from 'chainplay/plugin';
import { readImpulse } from '../convolver/impulse.js';
import { checkChannelNames, selectChannels } from './channels.js';
import { Conditions } from './conditions.js';
import { readCurve } from './curve.js';
import { CommandError, type Effect } from './effect.js';
import { readBand, readFilter } from './filter-line.js';
import { type Command, commandOn } from './lines.js';
import { locate } from './locate.js';
import { readDb, readNumber, wordsOf } from './numbers.js';
import { Outline } from './outline.js';

const LIMITS = { characters: 1_000_000, commands: 2000, files: 100, 'impulse responses': 16 };
const MAX_DELAY_SECONDS = 10;
const LINES_A_PIECE = 50;
const OUTLINE_FORMAT: Format = { sampleRate: 48_000, channels: 2 };
const ALL_CHANNELS = 'all';

/** What an EQ file does to each channel, and what it offers for editing. */
export interface Config {
  readonly effects: Effect[][];
  readonly outline: Outline;
}

type TextHost = Pick<FilterHost, 'readText'>;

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

/** Returns a command as a line that means the same in any folder. */
async function movable({ name, parameters }: Command, line: string, file: string): Promise<string> {
  if (/^(include|convolution)$/i.test(name)) return `${name}: ${await locate(parameters, file)}`;
  return line.includes(':') || !parameters ? line.trim() : `${name}: ${parameters}`;
}

class ConfigReader implements Config {
  readonly effects: Effect[][];
  readonly outline = new Outline();
  private hasUsableCommand = false;
  private readonly format: Format;
  private readonly host: TextHost;
  /** Without it, the reader gives no warnings and loads no impulse responses. */
  private readonly playingHost: FilterHost | undefined;
  private readonly room = { ...LIMITS };
  /** The real paths of the files being read, outermost first. */
  private readonly openFiles: string[] = [];
  private selected: number[];
  /** The names in the `Channel` command that made `selected`. */
  private selectedNames = ALL_CHANNELS;
  private isForPlayback = true;
  /**
   * False while the meaning of a line depends on the music's format. Such a line gives no
   * parameters, since they must be the same for every track.
   */
  private isEditable = true;

  constructor(format: Format, host: TextHost, playingHost?: FilterHost) {
    this.format = format;
    this.host = host;
    this.playingHost = playingHost;
    this.selected = selectChannels([ALL_CHANNELS], format.channels);
    this.effects = this.selected.map(() => []);
  }

  /** Reads the outermost file. An empty path stands for no file. */
  async readAll(file: string): Promise<Config> {
    if (!file) return this;
    await this.read(file, await this.host.readText(file));
    if (!this.isForPlayback) this.outline.lines.push('Stage: post-mix');
    if (this.hasUsableCommand) return this;
    throw new Error(
      `${file}: it holds no usable equalizer settings, such as "Filter 1: ON PK Fc 100 Hz Gain -3 dB Q 1.4"`,
    );
  }

  private async read(file: string, text: string): Promise<void> {
    this.count('files', 1, file);
    this.count('characters', text.length, file);
    const realFile = await realpath(file);
    if (this.openFiles.includes(realFile))
      throw new CommandError(`${file} would include itself in a loop`);
    this.openFiles.push(realFile);
    const { selected, selectedNames, isEditable } = this;
    const conditions = new Conditions(this.format);
    // An included file whose lines give no parameters is exported as its Include command.
    const lines = isEditable ? this.outline.lines : [];
    if (isEditable) this.outline.taken++;
    let hasConditionalScope = false;
    for (const [index, line] of text.trimEnd().split('\n').entries()) {
      if (index % LINES_A_PIECE === 0) await setImmediate();
      const command = commandOn(line);
      if (!command) {
        if (line.trim()) lines.push(line.trim().replace(/^(?!#)/, '# '));
        continue;
      }
      this.count('commands', 1, file);
      const name = command.name.toLowerCase();
      hasConditionalScope ||= conditions.depth > 0 && (name === 'channel' || name === 'stage');
      this.isEditable = isEditable && conditions.depth === 0 && !hasConditionalScope;
      const { taken } = this.outline;
      try {
        const isCondition = conditions.follow(name, command.parameters);
        if (!isCondition && conditions.isMet) await this.obey(command, file);
      } catch (error) {
        if (!(error instanceof CommandError)) throw error;
        const warning = `${file}:${index + 1}: ${command.name} is ignored: ${error.message}`;
        this.playingHost?.log.warn(warning);
      }
      if (this.outline.taken === taken) lines.push(await movable(command, line, file));
    }
    lines.push(...Array<string>(conditions.depth).fill('EndIf:'));
    // A channel selection made in an included file ends with that file.
    if (this.selectedNames !== selectedNames || hasConditionalScope)
      lines.push(`Channel: ${selectedNames}`);
    Object.assign(this, { selected, selectedNames, isEditable });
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
        return this.addPreamp(readDb(words[0]));
      case 'filter':
        return this.addFilter(words, parameters);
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
        this.selectedNames = names.includes(ALL_CHANNELS) ? ALL_CHANNELS : parameters;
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

  private addPreamp(db: number): void {
    this.add([{ kind: 'gain', db }]);
    if (this.isEditable && this.selectedNames === ALL_CHANNELS) this.outline.addPreamp(db);
  }

  private addFilter(words: string[], text: string): void {
    const values = this.isEditable ? readBand(words) : undefined;
    const band = values && this.outline.addBand({ band: values, channels: this.selected, text });
    const effect = readFilter(words, this.format.sampleRate);
    this.add([effect?.kind === 'biquad' ? { ...effect, band } : effect]);
  }

  private async include(file: string): Promise<void> {
    await this.read(file, await this.host.readText(file).catch(asUnusable));
  }

  private async convolve(file: string): Promise<void> {
    if (!this.playingHost) return this.add([]);
    const reading = readImpulse(this.playingHost, file, this.format.sampleRate);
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
export function readConfig(file: string, format: Format, host: FilterHost): Promise<Config> {
  return new ConfigReader(format, host, host).readAll(file);
}

/** Reads the part of an EQ file that is the same for every format. */
export async function readOutline(file: string, host: TextHost): Promise<Outline> {
  return (await new ConfigReader(OUTLINE_FORMAT, host).readAll(file)).outline;
}

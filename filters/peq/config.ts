import { realpath } from 'node:fs/promises';
import { setImmediate } from 'node:timers/promises';
import type { FilterHost, Format } from 'chainplay/plugin';
import { Conditions } from './conditions.js';
import { readConvolution } from './convolution.js';
import { readCopy } from './copy.js';
import { readCurve } from './curve.js';
import { Devices } from './devices.js';
import { CommandError, type Effect } from './effect.js';
import { readBand, readFilter } from './filter-line.js';
import type { Command } from './lines.js';
import { locate } from './locate.js';
import { readDb, readNumber, wordsOf } from './numbers.js';
import { Outline } from './outline.js';
import type { Values } from './params.js';
import { Routing, type Segment } from './routing.js';
import { scriptOf } from './script.js';

const LIMITS = { characters: 1_000_000, commands: 2000, files: 100, 'impulse responses': 16 };
const MAX_DELAY_SECONDS = 10;
const LINES_A_PIECE = 50;
const OUTLINE_FORMAT: Format = { sampleRate: 48_000, channels: 2 };
const ALL_CHANNELS = 'all';

/** What an EQ file does to each channel, and what it offers for editing. */
export interface Config {
  readonly segments: readonly Segment[];
  /** The channels of the last segment that are played. */
  readonly outputs: readonly number[];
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
  readonly outline = new Outline();
  readonly warnings = new Set<string>();
  outputs: number[];
  mixesChannels = false;
  private readonly routing: Routing;
  private readonly devices: Devices;
  private hasUsableCommand = false;
  private readonly format: Format;
  private readonly host: TextHost;
  /** Without it, the reader loads no impulse responses. */
  private readonly playingHost: FilterHost | undefined;
  private readonly room = { ...LIMITS };
  /** The real paths of the files being read, outermost first. */
  private readonly openFiles: string[] = [];
  private selected: number[];
  /** The names in the `Channel` command that made `selected`. */
  private selectedNames = ALL_CHANNELS;
  /** True if `selected` may lack channels although its names are "all". */
  private missesChannels = false;
  /**
   * False while the meaning of a line depends on the music's format. Such a line gives no
   * parameters, since they must be the same for every track.
   */
  private isEditable = true;

  constructor(values: Values, format: Format, host: TextHost, playingHost?: FilterHost) {
    this.format = format;
    this.host = host;
    this.playingHost = playingHost;
    this.routing = new Routing(format.channels);
    this.devices = new Devices(String(values.device ?? ''));
    this.selected = this.routing.select([ALL_CHANNELS]);
    this.outputs = this.selected;
  }

  get segments(): Segment[] {
    return this.routing.segments;
  }

  /** Reads the outermost file. An empty path stands for no file. */
  async readAll(file: string): Promise<this> {
    if (!file) return this;
    await this.read(file, await this.host.readText(file));
    const note = this.devices.conclude(file);
    if (note) this.warnings.add(note);
    if (this.hasUsableCommand) return this;
    const causes = [...this.warnings].slice(0, 3).map((warning) => `\n  ${warning}`);
    throw new Error(
      `${file}: it holds no usable equalizer settings, such as "Filter 1: ON PK Fc 100 Hz Gain -3 dB Q 1.4"${causes.join('')}`,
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
    const script = await scriptOf(text, file, this.format.sampleRate);
    const deviceLines = script.lines.filter(({ text }) => /^\W*device/i.test(text));
    this.devices.offer(
      deviceLines.flatMap(({ command }) =>
        command?.name.toLowerCase() === 'device' ? [command.parameters] : [],
      ),
    );
    // A Device or Stage command holds until the next one, or the end of its file.
    let isForDevice = true;
    let isForPlayback = true;
    const conditions = new Conditions(this.format);
    // An included file whose lines give no parameters is exported as its Include command.
    const lines = isEditable ? this.outline.lines : [];
    if (isEditable) this.outline.taken++;
    let hasConditionalScope = false;
    for (const [index, { place, text: line, command, warning }] of script.lines.entries()) {
      if (index % LINES_A_PIECE === 0) await setImmediate();
      if (warning) this.warnings.add(`${file}: ${warning}`);
      if (!command) {
        if (isForDevice && line.trim()) lines.push(line.trim().replace(/^(?!#)/, '# '));
        continue;
      }
      this.count('commands', 1, file);
      const name = command.name.toLowerCase();
      if (name === 'device') isForDevice = this.devices.accepts(command.parameters);
      // An export holds only the chosen device's commands.
      if (name === 'device' || !isForDevice) continue;
      hasConditionalScope ||= conditions.depth > 0 && (name === 'channel' || name === 'stage');
      this.isEditable = isEditable && conditions.depth === 0 && !hasConditionalScope;
      const { taken } = this.outline;
      try {
        const isCondition = conditions.follow(name, command.parameters);
        if (!isCondition && conditions.isMet) {
          if (name === 'stage') isForPlayback = /(pre|post)-mix/i.test(command.parameters);
          if (!isForPlayback) throw new CommandError('it is not for the pre-mix or post-mix stage');
          await this.obey(command, file);
        }
      } catch (error) {
        if (!(error instanceof CommandError)) throw error;
        if (script.isCrossover) throw new Error(`${file}${place}: ${error.message}`);
        this.warnings.add(`${file}${place}: ${command.name} is ignored: ${error.message}`);
      }
      if (this.outline.taken === taken) lines.push(await movable(command, line, file));
    }
    lines.push(...Array<string>(conditions.depth).fill('EndIf:'));
    if (!isForPlayback || hasConditionalScope) lines.push('Stage: post-mix');
    if (script.outputs) this.chooseOutputs(script.outputs, file);
    // A channel selection made in an included file ends with that file.
    if (this.selectedNames !== selectedNames || hasConditionalScope)
      lines.push(`Channel: ${selectedNames}`);
    Object.assign(this, { selected, selectedNames, isEditable });
    this.openFiles.pop();
  }

  private async obey(command: Command, file: string): Promise<void> {
    const { name, parameters } = command;
    const { sampleRate } = this.format;
    const words = wordsOf(parameters);
    switch (name.toLowerCase()) {
      case 'preamp':
        return this.addPreamp(readDb(words[0]));
      case 'filter':
        return this.addFilter(words, parameters);
      case 'graphiceq':
        return this.add([{ kind: 'curve', points: readCurve(parameters) }]);
      case 'delay':
        return this.add([{ kind: 'delay', frames: readDelay(words, sampleRate) }]);
      case 'convolution':
        return this.convolve(command, file);
      case 'copy':
        return this.copy(parameters);
      case 'include':
        return this.include(await locate(parameters, file));
      case 'channel': {
        const names = wordsOf(parameters.replace(/[,;]/g, ' '));
        this.selected = this.routing.select(names);
        this.missesChannels = false;
        this.selectedNames = names.includes(ALL_CHANNELS) ? ALL_CHANNELS : parameters;
        if (names.length === 0) throw new CommandError('no channel is named');
        return this.routing.checkNames(names);
      }
      case 'stage':
        return;
      default:
        throw new CommandError('peq has no such command');
    }
  }

  private addPreamp(db: number): void {
    this.add([{ kind: 'gain', db }]);
    const isForAll = this.selectedNames === ALL_CHANNELS && !this.missesChannels;
    if (this.isEditable && isForAll) this.outline.addPreamp(db);
  }

  private addFilter(words: string[], text: string): void {
    const values = this.isEditable ? readBand(words) : undefined;
    const place = { channels: this.selected, segment: this.segments.length - 1 };
    const band = values && this.outline.addBand({ band: values, ...place, text });
    const effect = readFilter(words, this.format.sampleRate);
    this.add([effect?.kind === 'biquad' ? { ...effect, band } : effect]);
  }

  private async include(file: string): Promise<void> {
    await this.read(file, await this.host.readText(file).catch(asUnusable));
  }

  private async convolve(command: Command, file: string): Promise<void> {
    this.count('impulse responses', 1, file);
    if (command.impulse) this.outline.obstacle = "CamillaDSP's Conv filters";
    if (!this.playingHost) return this.add([]);
    const effects = await readConvolution(this.playingHost, command, file, this.format.sampleRate);
    this.add(effects);
  }

  private copy(text: string): void {
    const assignments = readCopy(text);
    this.routing.copy(assignments);
    this.hasUsableCommand = true;
    this.mixesChannels ||= assignments.some(({ target, sources }) =>
      sources.some(({ channel }) => channel !== target),
    );
    // A channel that Copy makes is not selected until a Channel command says so.
    this.missesChannels ||= assignments.some(({ target }) => !/^[lr12]$/.test(target));
  }

  private chooseOutputs(names: readonly string[], file: string): void {
    this.outline.obstacle = 'a mixer that changes the number of channels';
    this.mixesChannels = true;
    const absent = names.filter((name) => this.routing.select([name]).length === 0);
    if (absent.length > 0) this.routing.copy(absent.map((target) => ({ target, sources: [] })));
    this.outputs = names.map((name) => this.routing.select([name])[0]);
    if (this.format.channels > Math.max(2, names.length))
      this.warnings.add(
        `${file}: it gives out ${names.length} channels for the music's ${this.format.channels}`,
      );
  }

  /** Assigns `effects` to the selected channels in order, repeating the list if it is too short. */
  private add(effects: (Effect | undefined)[]): void {
    this.hasUsableCommand = true;
    for (const [index, channel] of this.selected.entries()) {
      const effect = effects[index % effects.length];
      if (effect) this.routing.effects[channel].push(effect);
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
  values: Values,
  format: Format,
  host: FilterHost,
): Promise<Config> {
  const read = (channels: number): Promise<ConfigReader> =>
    new ConfigReader(values, { ...format, channels }, host, host).readAll(String(values.file));
  let config = await read(format.channels);
  // An EQ that mixes channels was written for two speakers at least.
  if (format.channels === 1 && config.mixesChannels) config = await read(2);
  for (const warning of config.warnings) host.log.warn(warning);
  return config;
}

/** Reads the part of an EQ file that is the same for every format. */
export async function readOutline(values: Values, host: TextHost): Promise<Outline> {
  const reader = new ConfigReader(values, OUTLINE_FORMAT, host);
  return (await reader.readAll(String(values.file))).outline;
}

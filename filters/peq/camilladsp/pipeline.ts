import { parse } from 'yaml';
import { CommandError } from '../effect.js';
import type { Script } from '../script.js';
import {
  type Fields,
  fieldsOf,
  isSet,
  listOf,
  numberIn,
  respelling,
  Translation,
  Unsupported,
} from '../translation.js';
import { addFilter, type Context, factorOf } from './filters.js';

const MAX_CHANNELS = 32;
const TYPES = `Filter Mixer Gain Delay DiffEq Conv Wav Raw File Values Dummy Biquad Free Peaking
  Lowshelf Highshelf Lowpass Highpass Bandpass Notch Allpass LowshelfFO HighshelfFO LowpassFO
  HighpassFO AllpassFO GeneralNotch LinkwitzTransform BiquadCombo Tilt FivePointPeq GraphicEqualizer
  ButterworthLowpass ButterworthHighpass LinkwitzRileyLowpass LinkwitzRileyHighpass`.split(/\s+/);

const upTo = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

function channelCount(fields: Fields, key: string, fallback?: number): number {
  const count = numberIn(fields, key, fallback);
  if (Number.isInteger(count) && count >= 1 && count <= MAX_CHANNELS) return count;
  throw new CommandError(`${key} must be 1 to ${MAX_CHANNELS} channels`);
}

/** Returns the channels of a Filter step, or undefined for all. Before version 3 it had one. */
function channelsOf(step: Fields): unknown[] | undefined {
  const channels = step.channels ?? step.channel;
  return channels == null ? undefined : [channels].flat();
}

/** Joins neighbouring steps that put the same filters on other channels, so that they share bands. */
function joined(steps: Fields[]): Fields[] {
  const result: Fields[] = [];
  for (const step of steps) {
    const last = result.at(-1) ?? {};
    const [before, own] = [channelsOf(last), channelsOf(step)];
    const isAlike = JSON.stringify(last.names) === JSON.stringify(step.names);
    if (isAlike && before && own && !own.some((channel) => before.includes(channel)))
      result[result.length - 1] = { ...last, channels: [...before, ...own] };
    else result.push(step);
  }
  return result;
}

class PipelineReader {
  private readonly config: Fields;
  private readonly context: Context;
  /** The number of channels at this point of the pipeline. */
  private width: number;

  constructor(config: Fields, context: Context) {
    this.config = config;
    this.context = context;
    this.width = context.inputs;
  }

  read(steps: Fields[]): Script {
    const { out, inputs } = this.context;
    for (const step of steps) {
      out.part(`${step.type} ${step.name ?? step.names ?? ''}`.trim(), () => {
        if (step.type === 'Filter') this.addFilters(step);
        else if (step.type === 'Mixer') this.addMixer(this.named('mixers', step.name));
        else throw new Unsupported('peq plays only filters and mixers');
      });
    }
    out.add('Channel: all');
    if (this.width === inputs) return { lines: out.lines };
    const isCrossover = this.width > inputs;
    if (isCrossover && out.fault) throw new Error(out.fault);
    return {
      lines: out.lines,
      isCrossover,
      outputs: upTo(this.width).map((at) => this.nameOf(at, this.width)),
    };
  }

  private named(section: string, name: unknown): Fields {
    const { sampleRate, fileRate, inputs } = this.context;
    const [found] = [sampleRate, fileRate].flatMap((rate) => {
      const key = String(name)
        .replaceAll('$samplerate$', `${rate}`)
        .replaceAll('$channels$', `${inputs}`);
      return fieldsOf(this.config[section])[key] ?? [];
    });
    if (!found) throw new CommandError(`it is not among the ${section}`);
    return fieldsOf(found);
  }

  /** A channel past the inputs is a virtual one, so that it replaces none of the music's. */
  private nameOf(channel: unknown, width: number): string {
    const index = Number(channel);
    if (!Number.isInteger(index) || index < 0 || index >= width)
      throw new CommandError(`there is no channel ${channel} among ${width}`);
    return `${index < this.context.inputs ? '' : 'v'}${index + 1}`;
  }

  private addFilters(step: Fields): void {
    const { out } = this.context;
    const channels = new Set(
      (channelsOf(step) ?? upTo(this.width)).map((at) => this.nameOf(at, this.width)),
    );
    if (channels.size === 0) return;
    out.add(`Channel: ${channels.size === this.width ? 'all' : [...channels].join(' ')}`);
    for (const name of listOf(step.names ?? [], 'names'))
      out.part(`filter ${name}`, () => addFilter(this.named('filters', name), this.context));
  }

  private addMixer(mixer: Fields): void {
    const [ins, outs] = ['in', 'out'].map((key) => channelCount(fieldsOf(mixer.channels), key));
    if (ins !== this.width)
      throw new CommandError(`it takes ${ins} channels, but gets ${this.width}`);
    const sums = new Map(upTo(outs).map((at) => [this.nameOf(at, outs), [] as string[]]));
    for (const { dest, sources, mute } of listOf(mixer.mapping, 'mapping').map(fieldsOf)) {
      if (isSet(mute)) continue;
      const terms = listOf(sources, 'sources')
        .map(fieldsOf)
        .map((source) => `${factorOf(source)}*${this.nameOf(source.channel, ins)}`);
      sums.get(this.nameOf(dest, outs))?.push(...terms);
    }
    const parts = [...sums].map(([target, terms]) => `${target}=${terms.join('+') || 0}`);
    this.context.out.add(`Copy: ${parts.join(' ')}`);
    this.width = outs;
  }
}

function parseYaml(text: string): Fields {
  try {
    return fieldsOf(
      parse(text, respelling(TYPES), { merge: true, uniqueKeys: false, logLevel: 'error' }),
    );
  } catch (cause) {
    // The lines after the first one draw the place.
    throw new Error((cause as Error).message.replace(/:?\n[\s\S]*/, ''), { cause });
  }
}

/** Translates a CamillaDSP configuration. Of `devices`, only the rate and channel count matter. */
export function readCamillaDsp(text: string, sampleRate: number): Script {
  const config = parseYaml(text);
  if (!config.pipeline) throw new Error('it has no CamillaDSP pipeline to say which filters play');
  const devices = fieldsOf(config.devices);
  const steps = listOf(config.pipeline, 'pipeline')
    .map(fieldsOf)
    .filter((step) => !isSet(step.bypassed));
  const firstMixer = steps.find(({ type }) => type === 'Mixer')?.name;
  const mixed = fieldsOf(fieldsOf(fieldsOf(config.mixers)[String(firstMixer)]).channels).in;
  const inputs = channelCount(
    { capture: mixed ?? fieldsOf(devices.capture).channels },
    'capture',
    2,
  );
  const fileRate = numberIn(devices, 'samplerate', sampleRate);
  if (fileRate < 1000) throw new Error(`its samplerate, ${fileRate}, is not in Hz`);
  const context = { out: new Translation(), sampleRate, fileRate, inputs };
  return new PipelineReader(config, context).read(joined(steps));
}

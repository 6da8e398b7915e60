import { existsSync } from 'node:fs';
import type { FilterHost } from 'chainplay/plugin';
import {
  convertImpulse,
  type Impulse,
  type ImpulseOptions,
  readImpulse,
} from '../convolver/impulse.js';
import { CommandError, type Effect } from './effect.js';
import { locate } from './locate.js';

/** What CamillaDSP can say of an impulse response, and a `Convolution` command cannot. */
export interface ImpulseSource extends ImpulseOptions {
  /** The response itself, in place of a file. */
  readonly taps?: readonly number[];
  /** The one channel of the file to use, counted from 0. */
  readonly channel?: number;
  /** A version for the music's sample rate, which is preferred if it exists. */
  readonly ownRate?: { readonly file: string };
}

async function load(
  host: FilterHost,
  path: string,
  source: ImpulseSource,
  configFile: string,
  sampleRate: number,
): Promise<Impulse> {
  const { taps, ownRate, fileRate = sampleRate } = source;
  if (taps) return convertImpulse([Float32Array.from(taps)], fileRate, sampleRate);
  const own = ownRate && (await locate(ownRate.file, configFile));
  if (own && existsSync(own)) return readImpulse(host, own, sampleRate, { ...source, fileRate: 0 });
  return readImpulse(host, await locate(path, configFile), sampleRate, source);
}

/** Loads the responses of a `Convolution` command in `configFile`. */
export async function readConvolution(
  host: FilterHost,
  { parameters, impulse = {} }: { parameters: string; impulse?: ImpulseSource },
  configFile: string,
  sampleRate: number,
): Promise<Effect[]> {
  const { responses, leadFrames } = await load(
    host,
    parameters,
    impulse,
    configFile,
    sampleRate,
  ).catch((error) => {
    throw new CommandError(error.message);
  });
  const used = responses.filter((_, index) => index === (impulse.channel ?? index));
  if (used.length === 0) throw new CommandError(`${parameters} has no channel ${impulse.channel}`);
  return used.map((taps) => ({ kind: 'impulse', taps, leadFrames }));
}

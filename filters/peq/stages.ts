import {
  type Biquad,
  BiquadCascade,
  biquadResponse,
  Convolver,
  dbToGain,
  gainToDb,
} from 'chainplay/dsp';
import { curveDb } from './curve.js';
import { Delay } from './delay.js';
import { type Effect, ofKind } from './effect.js';
import { minimumPhase } from './minimum-phase.js';
import { polynomialDb, RecursiveFilter } from './recursion.js';

/** Some of the work on a block. */
interface Stage {
  readonly latency?: number;
  readonly tail?: number;
  process(samples: readonly Float32Array[], frames: number): void;
  reset(): void;
  /** The first channel's gain in dB. */
  response?(hz: number): number;
}

type ChannelEffects = readonly (readonly Effect[])[];

const UNIT_IMPULSE = Float32Array.of(1);

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

/** The preamp scales the first section's input, which costs no section of its own. */
function sectionsOf(effects: readonly Effect[]): Biquad[] {
  const gain = dbToGain(sum(ofKind(effects, 'gain').map(({ db }) => db)));
  const [first = { b0: 1, b1: 0, b2: 0, a1: 0, a2: 0 }, ...rest] = ofKind(effects, 'biquad').map(
    ({ section }) => section,
  );
  return [{ ...first, b0: gain * first.b0, b1: gain * first.b1, b2: gain * first.b2 }, ...rest];
}

function biquadStage(channels: ChannelEffects, sampleRate: number): Stage {
  const sections = channels.map(sectionsOf);
  const cascade = new BiquadCascade(channels.length);
  cascade.set((channel) => sections[channel]);
  return {
    process: (samples) => cascade.process(samples),
    reset: () => cascade.reset(),
    response: (hz) => biquadResponse(sections[0], hz, sampleRate),
  };
}

function onChannel(channel: number, filter: Delay | RecursiveFilter): Stage {
  return { process: (samples) => filter.process(samples[channel]), reset: () => filter.reset() };
}

function recursionStages(channels: ChannelEffects, sampleRate: number): Stage[] {
  return channels.flatMap((effects, channel) =>
    ofKind(effects, 'recursion').map(({ recursion }) => ({
      ...onChannel(channel, new RecursiveFilter(recursion)),
      response(hz: number): number {
        const angle = (2 * Math.PI * hz) / sampleRate;
        return channel > 0
          ? 0
          : polynomialDb(recursion.b, angle) - polynomialDb(recursion.a, angle);
      },
    })),
  );
}

/** The delays asked for, and those that give every channel the longest lead of silence. */
function delayStage(channels: ChannelEffects): Stage {
  const leads = channels.map((all) => sum(ofKind(all, 'impulse').map((one) => one.leadFrames)));
  const asked = channels.map((all) => sum(ofKind(all, 'delay').map((one) => one.frames)));
  const ringing = channels.map((all) =>
    sum(ofKind(all, 'impulse').map((one) => one.taps.length - 1)),
  );
  const latency = Math.max(...leads);
  const delays = channels.flatMap((_, channel) => {
    const frames = asked[channel] + latency - leads[channel];
    return frames > 0 ? [onChannel(channel, new Delay(frames))] : [];
  });
  return {
    ...inSeries(delays),
    latency,
    tail: Math.max(...asked.map((frames, channel) => frames + ringing[channel] - leads[channel])),
  };
}

/** Each channel's impulse responses. Its GraphicEQ curves add up to one, shared where equal. */
async function impulsesOf(channels: ChannelEffects, sampleRate: number): Promise<Float32Array[][]> {
  const designed = new Map<string, Float32Array>();
  const allCurves = [...new Set(ofKind(channels.flat(), 'curve'))];
  const impulses = [];
  for (const effects of channels) {
    const curves = ofKind(effects, 'curve').filter(({ points }) =>
      points.some(({ db }) => db !== 0),
    );
    const own = ofKind(effects, 'impulse').map(({ taps }) => taps);
    if (curves.length > 0) {
      const key = curves.map((curve) => allCurves.indexOf(curve)).join();
      const dbAt = (hz: number): number => sum(curves.map(({ points }) => curveDb(points, hz)));
      const taps = designed.get(key) ?? (await minimumPhase(dbAt, sampleRate));
      designed.set(key, taps);
      own.push(taps);
    }
    impulses.push(own);
  }
  return impulses;
}

async function convolverStages(channels: ChannelEffects, sampleRate: number): Promise<Stage[]> {
  const impulses = await impulsesOf(channels, sampleRate);
  const stages: Stage[] = [];
  for (let layer = 0; impulses.some((own) => layer < own.length); layer++) {
    const convolver = await Convolver.create(
      impulses.map((own, at) => ({ from: at, to: at, taps: own[layer] ?? UNIT_IMPULSE })),
    );
    stages.push({
      latency: convolver.latency,
      process: (samples, frames) => convolver.process(samples, frames),
      reset: () => convolver.reset(),
      response: (hz) => gainToDb(convolver.gainAt(hz / sampleRate)),
    });
  }
  return stages;
}

function inSeries(stages: Stage[]): Required<Stage> {
  return {
    latency: sum(stages.map(({ latency = 0 }) => latency)),
    tail: sum(stages.map(({ tail = 0 }) => tail)),
    process(samples, frames) {
      for (const stage of stages) stage.process(samples, frames);
    },
    reset() {
      for (const stage of stages) stage.reset();
    },
    response: (hz) => sum(stages.map((stage) => stage.response?.(hz) ?? 0)),
  };
}

/** The one stage that gives each channel its effects. */
export async function stageFor(
  channels: ChannelEffects,
  sampleRate: number,
): Promise<Required<Stage>> {
  return inSeries([
    biquadStage(channels, sampleRate),
    ...recursionStages(channels, sampleRate),
    ...(await convolverStages(channels, sampleRate)),
    delayStage(channels),
  ]);
}

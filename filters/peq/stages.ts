import { Convolver, gainToDb } from 'chainplay/dsp';
import { curveDb } from './curve.js';
import { Delay } from './delay.js';
import { type Effect, ofKind } from './effect.js';
import { IirFilter, polynomialDb } from './iir-filter.js';
import { minimumPhase } from './minimum-phase.js';

/** One step in processing a block, such as the biquads, the delays or the convolution. */
export interface Stage {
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

function onChannel(channel: number, filter: Delay | IirFilter): Stage {
  return { process: (samples) => filter.process(samples[channel]), reset: () => filter.reset() };
}

function recursionStages(channels: ChannelEffects, sampleRate: number): Stage[] {
  return channels.flatMap((effects, channel) =>
    ofKind(effects, 'iir').map(({ iir }) => ({
      ...onChannel(channel, new IirFilter(iir)),
      response(hz: number): number {
        const angle = (2 * Math.PI * hz) / sampleRate;
        return channel > 0 ? 0 : polynomialDb(iir.b, angle) - polynomialDb(iir.a, angle);
      },
    })),
  );
}

/** Applies the requested delays, plus those that align every channel with the latest one. */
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

/**
 * Returns each channel's impulse responses. Its GraphicEQ curves are summed into one response,
 * which channels with equal curves share.
 */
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

export function inSeries(stages: Stage[]): Required<Stage> {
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

/** Builds a single stage that applies `biquads`, and then every channel's other effects. */
export async function stageFor(
  biquads: Stage,
  channels: ChannelEffects,
  sampleRate: number,
): Promise<Required<Stage>> {
  return inSeries([
    biquads,
    ...recursionStages(channels, sampleRate),
    ...(await convolverStages(channels, sampleRate)),
    delayStage(channels),
  ]);
}

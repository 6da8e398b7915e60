import type { Point } from '../system/plot.js';
import { FilterFailure } from './check-result.js';
import { defaultConditions } from './conditions.js';
import type { Conditions, FilterUnderTest } from './filter-under-test.js';
import { type ImpulseResponse, impulseResponse } from './impulse.js';
import { peakOf } from './signals.js';

const POINTS_AN_OCTAVE = 24;
const [LOWEST_HZ, HIGHEST_HZ] = [20, 20_000];
/** -20 dBFS, which is below the threshold of most compressors. */
const SOFT = 0.1;
const LOUD = 0.9;
/** A level below the precision of 32-bit samples. */
const FLOOR_DB = -150;

export interface Response {
  /** Output channels with the same curve share an entry. Channels are numbered from 1. */
  curves: { channels: number[]; points: Point[] }[];
  /** The gain of the side signal, L − R, for a filter that has two channels in and out. */
  side?: Point[];
  /** Whether a louder impulse at another time gave the same curves. */
  isSteady: boolean;
}

/** Returns a logarithmic grid anchored at 1 kHz, so that it includes the usual octave bands. */
function frequenciesUpTo(highestHz: number): number[] {
  const grid = Array.from({ length: 12 * POINTS_AN_OCTAVE }, (_, i) =>
    Number((1000 * 2 ** (i / POINTS_AN_OCTAVE - 6)).toFixed(2)),
  );
  return [LOWEST_HZ, ...grid.filter((hz) => hz > LOWEST_HZ && hz < highestHz), highestHz];
}

/** One bin of the Fourier transform, at any frequency, by Goertzel's recurrence. */
function magnitudeAt(samples: Float32Array, radians: number): number {
  const twiceCosine = 2 * Math.cos(radians);
  let last = 0;
  let before = 0;
  for (let i = 0; i < samples.length; i++) {
    const now = samples[i] + twiceCosine * last - before;
    before = last;
    last = now;
  }
  return Math.hypot(last - before * Math.cos(radians), before * Math.sin(radians));
}

function curvesOf({ samples, sampleRate, ratio }: ImpulseResponse, height: number): Point[][] {
  const frequencies = frequenciesUpTo(
    Math.min(HIGHEST_HZ, (sampleRate / 2) * Math.min(1, 1 / ratio)),
  );
  return samples.map((channel) => {
    const sounding = channel.subarray(0, channel.findLastIndex((sample) => sample !== 0) + 1);
    return frequencies.map((hz) => {
      const gain = magnitudeAt(sounding, (2 * Math.PI * hz) / sampleRate) / height / ratio;
      return { hz, db: Math.max(FLOOR_DB, Number((20 * Math.log10(gain)).toFixed(3))) };
    });
  });
}

/** Compares linear gains, because decibels exaggerate rounding errors at very low levels. */
export function isAlike(a: Point[], b: Point[]): boolean {
  return a.every(({ db }, i) => {
    const [one, other] = [10 ** (db / 20), 10 ** (b[i].db / 20)];
    return Math.abs(one - other) <= 0.01 * one + 1e-4;
  });
}

/** Measures with a click of opposite sign in each channel. A widener acts on nothing else. */
async function sideOf(
  tested: FilterUnderTest,
  conditions: Conditions,
): Promise<ImpulseResponse | undefined> {
  if (conditions.format.channels !== 2) return undefined;
  const response = await impulseResponse(tested, conditions, 0.1, (c) => (c === 0 ? SOFT : -SOFT));
  if (response?.samples.length !== 2) return undefined;
  const [left, right] = response.samples;
  return { ...response, samples: [left.map((sample, i) => (sample - right[i]) / 2)] };
}

/** Measures the frequency response. If that is impossible, returns the reason as text. */
export async function measureResponse(tested: FilterUnderTest): Promise<Response | string> {
  try {
    const conditions = await defaultConditions(tested);
    const soft = await impulseResponse(tested, conditions, 0.1, () => SOFT);
    const loud = await impulseResponse(tested, conditions, 0.2371, () => LOUD);
    if (!soft || !loud) return 'it changes speed';
    const side = await sideOf(tested, conditions);
    const isClear = ({ samples, floor }: ImpulseResponse): boolean => peakOf(samples) > 3 * floor;
    if (!isClear(soft) && !(side && isClear(side)))
      return 'a soft click does not come through clearly';
    const [measured, again] = [curvesOf(soft, SOFT), curvesOf(loud, LOUD)];
    const curves: Response['curves'] = [];
    for (const [c, points] of measured.entries()) {
      const same = curves.find((curve) => isAlike(curve.points, points));
      if (same) same.channels.push(c + 1);
      else curves.push({ channels: [c + 1], points });
    }
    return {
      curves,
      side: side && curvesOf(side, SOFT)[0],
      isSteady: measured.every((points, c) => isAlike(points, again[c])),
    };
  } catch (error) {
    if (error instanceof FilterFailure) return 'it failed during the measurement';
    throw error;
  }
}

import { type CheckResult, fail, pass, skip, warn } from '../check-result.js';
import type { Conditions, FilterUnderTest } from '../filter-under-test.js';
import { type ImpulseResponse, impulseResponse } from '../impulse.js';
import { peakOf } from '../signals.js';

/** When an impulse reaches the output, in frames after it went in. */
interface Arrival {
  first: number;
  peak: number;
  /** The centre of a symmetric response, such as that of a delay or a linear-phase filter. */
  centre?: number;
  /** The fraction of the energy that comes before the declared latency. */
  earlyFraction: number;
}

function isSymmetric(samples: Float32Array, centre: number, energy: number): boolean {
  let mismatch = 0;
  for (let i = 0; i < samples.length; i++) {
    mismatch += (samples[i] - (samples[2 * centre - i] ?? 0)) ** 2;
  }
  return mismatch < 1e-6 * energy;
}

function arrivalIn(channel: Float32Array, { floor, latency }: ImpulseResponse): Arrival {
  const samples = channel.map((sample) => (Math.abs(sample) > floor ? sample : 0));
  let [peak, energy, early] = [0, 0, 0];
  for (let i = 0; i < samples.length; i++) {
    if (Math.abs(samples[i]) > Math.abs(samples[peak])) peak = i;
    energy += samples[i] ** 2;
    if (i < latency) early = energy;
  }
  const centre = [peak, peak + 0.5, peak - 0.5].find((at) => isSymmetric(samples, at, energy));
  const first = samples.findIndex((sample) => sample !== 0);
  return { first, peak, centre, earlyFraction: early / energy };
}

/** Measures the earliest channel, because a delay between channels is an effect, not latency. */
function arrivalOf(response: ImpulseResponse): Arrival | undefined {
  const least = Math.max(3 * response.floor, peakOf(response.samples) / 100, 1e-9);
  return response.samples
    .filter((channel) => peakOf([channel]) > least)
    .map((channel) => arrivalIn(channel, response))
    .sort((a, b) => a.peak - b.peak)[0];
}

function judge(arrival: Arrival, { latency, tail, ratio }: ImpulseResponse): CheckResult {
  const { first, peak, centre, earlyFraction } = arrival;
  const slack = ratio === 1 ? 0.5 : Math.ceil(ratio);
  // A smoothing filter of a few taps need not declare its delay.
  const isSlight = first === latency && peak - first <= 2;
  const start = earlyFraction > 0.5 ? peak : Math.max(first, latency);
  const measured = centre === undefined || isSlight ? start : centre;
  if (Math.abs(measured - latency) <= slack) return pass(`${latency} frames, as declared`);
  const seen = `it declares ${latency} frames, but a click comes out after ${measured}`;
  const advice = `Set latency to ${Math.floor(measured)}`;
  if (measured < latency) return fail(seen, `${advice}, or the start of the music is cut off.`);
  if (tail >= measured - latency) {
    return skip(`${seen}; its tail covers that, so the delay counts as part of the effect`);
  }
  const either = `${advice}; or, if the delay is the effect itself, declare a tail that covers it.`;
  return centre === undefined && latency === 0 ? warn(seen, either) : fail(seen, either);
}

export async function checkLatency(
  tested: FilterUnderTest,
  conditions: Conditions,
): Promise<CheckResult> {
  // Each channel gets a different height, so that subtracting channels does not cancel the impulse.
  const heightOf = (channel: number): number => 0.5 / (1 + channel / 2);
  const one = await impulseResponse(tested, conditions, 0.1, heightOf);
  if (!one) return skip('it changes speed, so its output has no fixed lag');
  const other = await impulseResponse(tested, conditions, 0.2371, heightOf);
  const [arrival, again] = [arrivalOf(one), other && arrivalOf(other)];
  if (!arrival || !again || !other) return skip('a click does not come through clearly');
  const result = judge(arrival, one);
  if (result.status === 'pass') return result;
  const isSteady = Math.abs(arrival.peak - again.peak) <= (one.ratio === 1 ? 0 : one.ratio + 1);
  return isSteady && judge(again, other).status !== 'pass'
    ? result
    : skip(`its delay varies with time: ${arrival.peak} frames, then ${again.peak}`);
}

import type { Conditions, FilterUnderTest } from './filter-under-test.js';
import { type Audio, peakOf, silence } from './signals.js';

/** The output that an impulse adds to a filter's idle output. Lengths are in output frames. */
export interface ImpulseResponse {
  /** The response, starting at the frame of the impulse. */
  samples: Audio;
  sampleRate: number;
  /** The noise floor: a smaller sample may be the filter's own noise. */
  floor: number;
  latency: number;
  tail: number;
  ratio: number;
}

/**
 * Measures the response to an impulse at `atSeconds`, which should be after any fade-in. Returns
 * undefined for a filter that changes speed.
 */
export async function impulseResponse(
  tested: FilterUnderTest,
  conditions: Conditions,
  atSeconds: number,
  heightOf: (channel: number) => number,
): Promise<ImpulseResponse | undefined> {
  const at = Math.round(atSeconds * conditions.format.sampleRate);
  const idle = await tested.run(conditions, (test) => {
    if (test.instance.changesSpeed) return undefined;
    const input = silence(test.format, at + test.memoryFrames);
    return { input, output: test.playToEnd(input) };
  });
  if (!idle) return undefined;
  for (const [c, channel] of idle.input.entries()) channel[at] = heightOf(c);
  return tested.run(conditions, (test) => {
    const { latency, tail, ratio, outputFormat } = test;
    const added = test
      .playToEnd(idle.input)
      .map((channel, c) => channel.map((sample, i) => sample - (idle.output[c][i] ?? 0)));
    const start = Math.round(at * ratio);
    return {
      samples: added.map((channel) => channel.subarray(start)),
      sampleRate: outputFormat.sampleRate,
      floor: 3 * peakOf(added, 0, start / 2),
      latency,
      tail,
      ratio,
    };
  });
}

import { type Audio, peakOf, silence } from './signals.js';
import type { Conditions, Subject } from './subject.js';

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
  subject: Subject,
  conditions: Conditions,
  atSeconds: number,
  heightOf: (channel: number) => number,
): Promise<ImpulseResponse | undefined> {
  const at = Math.round(atSeconds * conditions.format.sampleRate);
  const idle = await subject.run(conditions, (trial) => {
    if (trial.instance.changesSpeed) return undefined;
    const input = silence(trial.format, at + trial.memoryFrames);
    return { input, output: trial.playToEnd(input) };
  });
  if (!idle) return undefined;
  for (const [c, channel] of idle.input.entries()) channel[at] = heightOf(c);
  return subject.run(conditions, (trial) => {
    const { latency, tail, ratio, outputFormat } = trial;
    const added = trial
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

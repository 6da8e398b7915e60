import { type CheckResult, FilterFailure, pass, warn } from '../check-result.js';
import type { Conditions, FilterUnderTest } from '../filter-under-test.js';
import { bursts, levelOf, peakOf, silence } from '../signals.js';
import type { TestInstance } from '../test-instance.js';

/** -100 dBFS. */
const SILENT = 1e-5;
/** -50 dBFS: cutting off less than this goes unnoticed. */
const AUDIBLE = 0.003;
/** Any recursive filter rings a little, and need not declare that. */
const GRACE_SECONDS = 0.25;

function peakWhileIdle(test: TestInstance): number {
  try {
    return peakOf(test.play(silence(test.format, test.memoryFrames)));
  } catch (error) {
    if (error instanceof FilterFailure && error.isOverflow) {
      error.advice =
        'Look for a division by a level of 0, a logarithm of 0, or a value that is undefined.';
    }
    throw error;
  }
}

export function checkSilence(
  tested: FilterUnderTest,
  conditions: Conditions,
): Promise<CheckResult> {
  return tested.run(conditions, (test) => {
    const { format, outputFormat, latency, memoryFrames } = test;
    const idle = peakWhileIdle(test);
    test.play(bursts(format, format.sampleRate / 2));
    const pastGrace = Math.ceil(2 * GRACE_SECONDS * format.sampleRate);
    const after = test.play(silence(format, memoryFrames + pastGrace));
    if (idle > SILENT) {
      return warn(
        `silence comes out as sound at ${levelOf(idle)}`,
        'That is fine for a generator. Otherwise look for an offset, or state that starts above 0.',
      );
    }
    const { tail } = test;
    const ringing = peakOf(after, latency + tail + GRACE_SECONDS * outputFormat.sampleRate);
    const findsOwnEnd = 'isRinging' in test.instance;
    if (ringing > AUDIBLE && !test.instance.changesSpeed && !findsOwnEnd) {
      return warn(
        `${GRACE_SECONDS} s past its tail of ${tail} frames it still sounds, at ${levelOf(ringing)}`,
        'Set tail to the frames it takes to die away, or the end of the music is cut off.',
      );
    }
    return pass('silence stays silent');
  });
}

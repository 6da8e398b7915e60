import { type CheckResult, fail, pass } from '../check-result.js';
import { type Conditions, describe, type FilterUnderTest } from '../filter-under-test.js';
import { bursts } from '../signals.js';
import { USUAL_FRAMES } from '../test-instance.js';

const ROUND_FRAMES = 8 * USUAL_FRAMES;
const MIN_ROUNDS = 2;
const MEASURING_MS = 300;

/** Measures the fastest round: the first includes compilation, and any may be preempted. */
export function checkSpeed(tested: FilterUnderTest, conditions: Conditions): Promise<CheckResult> {
  return tested.run(conditions, (test) => {
    const input = bursts(test.format, ROUND_FRAMES);
    const end = performance.now() + MEASURING_MS;
    let bestMs = Number.POSITIVE_INFINITY;
    for (let round = 0; round < MIN_ROUNDS || performance.now() < end; round++) {
      const began = performance.now();
      test.play(input);
      bestMs = Math.min(bestMs, performance.now() - began);
    }
    const times = (1000 * ROUND_FRAMES) / test.format.sampleRate / bestMs;
    const seen = `${Number(times.toPrecision(2))} times real time (${describe(conditions)})`;
    if (times >= 1) return pass(seen);
    return fail(
      `${seen}, too slow to play`,
      'Allocate buffers and compute coefficients in init and paramChanged, not for each sample.',
    );
  });
}

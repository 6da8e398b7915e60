import {
  type CheckResult,
  FilterFailure,
  fail,
  ignoreFailure,
  pass,
  warn,
} from '../check-result.js';
import type { Conditions, FilterUnderTest } from '../filter-under-test.js';
import { type Audio, bursts, difference } from '../signals.js';
import { MAX_FRAMES, USUAL_FRAMES } from '../test-instance.js';

/** Block sizes around the powers of two that filters often use, and a run of single frames. */
const ODD_SIZES = [1, 2, 3, 4, 7, 63, 64, 65, 1, 1, 1, 127, 511, 1000, 1025, 4097, MAX_FRAMES, 5];
const ODD_FRAMES = ODD_SIZES.reduce((sum, frames) => sum + frames);
/** Two fresh instances must match more closely than the later comparisons require. */
const REPEAT_TOLERANCE = 2.5e-5;

function countFrames(tested: FilterUnderTest, conditions: Conditions): Promise<CheckResult> {
  return tested.run(conditions, (test) => {
    const frames = 2 * ODD_FRAMES + 1;
    const early = test.play(bursts(test.format, frames), ODD_SIZES)[0].length;
    const forwarded = early + test.end()[0].length;
    const result = pass(`takes blocks of 1 to ${MAX_FRAMES} frames`);
    if (test.instance.changesSpeed) return result;
    const due = Math.round(frames * test.ratio);
    const slack = test.ratio === 1 ? 0 : Math.ceil(test.ratio) + 1;
    if (early > due + test.latency + slack) {
      return fail(
        `it forwarded ${early} frames where ${due} were due`,
        'Forward each frame once, or declare changesSpeed or outputFormat.',
      );
    }
    if (forwarded < due + test.latency - slack) {
      return fail(
        `it forwarded ${forwarded} frames where ${due + test.latency} were due`,
        'Pass every frame to next.playSamples, and forward any buffered frames in drain(). Otherwise declare changesSpeed.',
      );
    }
    return result;
  });
}

export async function checkBlockSizes(
  tested: FilterUnderTest,
  conditions: Conditions,
): Promise<CheckResult> {
  try {
    return await countFrames(tested, conditions);
  } catch (error) {
    if (!(error instanceof FilterFailure) || error.isStuck) throw error;
    const passesUsualBlocks = await tested
      .run(conditions, (test) => test.play(bursts(test.format, 12 * USUAL_FRAMES)))
      .catch(ignoreFailure);
    if (passesUsualBlocks) {
      error.advice = 'A block has any length from 1 to maxFrames: loop to block.frames.';
    }
    throw error;
  }
}

/** Returns a test signal and a fresh instance's output, or a warning if two instances disagree. */
export async function reference(
  tested: FilterUnderTest,
  conditions: Conditions,
): Promise<{ input: Audio; output: Audio } | CheckResult> {
  const { input, output } = await tested.run(conditions, (test) => {
    const input = bursts(test.format, test.memoryFrames + USUAL_FRAMES);
    return { input, output: test.playToEnd(input) };
  });
  const again = await tested.run(conditions, (test) => test.playToEnd(input));
  if (!difference(output, again, REPEAT_TOLERANCE)) return { input, output };
  return warn(
    'cannot be compared: two fresh instances give different output for the same input',
    'That is fine for random noise. Otherwise move state from the top of the file into init.',
  );
}

export async function checkSplits(
  tested: FilterUnderTest,
  conditions: Conditions,
): Promise<CheckResult> {
  const fresh = await reference(tested, conditions);
  if ('status' in fresh) return fresh;
  for (const [name, sizes] of [
    ['mixed sizes', ODD_SIZES],
    ['441 frames', [441]],
  ] as const) {
    const output = await tested.run(conditions, (test) => test.playToEnd(fresh.input, sizes));
    const change = difference(fresh.output, output);
    if (change) {
      return fail(
        `in blocks of ${name} rather than ${USUAL_FRAMES}, the output ${change}`,
        'Keep state in init, one set per channel, and advance it per frame, not per block. Copy any samples that you keep, because the player reuses the block.',
      );
    }
  }
  return pass('the same output however the input is split');
}

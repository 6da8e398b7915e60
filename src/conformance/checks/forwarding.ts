import type { Block } from '../../plugin/index.js';
import {
  type CheckResult,
  FilterFailure,
  fail,
  ignoreFailure,
  pass,
  skip,
} from '../check-result.js';
import type { Conditions, FilterUnderTest } from '../filter-under-test.js';
import { bursts } from '../signals.js';
import { type TestInstance, USUAL_FRAMES } from '../test-instance.js';

const RETURN_ADVICE =
  'Return the number of input frames that playSamples used: end it with "return block.frames". What next.playSamples returns is that number only if you forward the block that you were given.';

/** What a filter's `playSamples` did, whether or not the player's own checks then threw. */
interface Calls {
  mistake?: CheckResult;
  /** The last call that claimed to take only a part of its block. */
  partial?: string;
}

function mistakeIn(answer: unknown): CheckResult | undefined {
  if (typeof answer === 'number' && answer >= 1) return undefined;
  if (answer instanceof Promise) {
    return fail(
      'playSamples returned a promise',
      'Remove async from playSamples, and do any waiting in init.',
    );
  }
  const what = typeof answer === 'object' && answer ? 'an object' : String(answer);
  return fail(`playSamples returned ${what} instead of the frames it took`, RETURN_ADVICE);
}

function observeCalls({ instance }: TestInstance): Calls {
  const calls: Calls = {};
  const playSamples = instance.playSamples.bind(instance);
  Reflect.set(instance, 'playSamples', (block: Block): number => {
    const [frames, channels] = [block.frames, [...block.samples]];
    try {
      const answer = playSamples(block);
      calls.mistake ??= mistakeIn(answer);
      if (answer < frames) calls.partial = `returned ${answer} for a block of ${frames} frames`;
      return answer;
    } finally {
      if (channels.some(({ buffer }) => buffer.byteLength === 0)) {
        calls.mistake = fail(
          "it transferred a block's buffer, which belongs to the player",
          'Send a copy, made with slice(), and transfer that.',
        );
      }
    }
  });
  return calls;
}

function judge(test: TestInstance): CheckResult {
  const calls = observeCalls(test);
  const frames = test.memoryFrames + USUAL_FRAMES;
  const miscounted = (): CheckResult =>
    fail(`playSamples ${calls.partial} but used more, so sound repeats`, RETURN_ADVICE);
  let forwarded: number;
  try {
    forwarded = test.playToEnd(bursts(test.format, frames))[0].length;
  } catch (error) {
    if (!(error instanceof FilterFailure) || error.isStuck) throw error;
    if (calls.mistake) return calls.mistake;
    if (calls.partial && error.message.includes('fewer frames than it used')) return miscounted();
    throw error;
  }
  if (calls.mistake) return calls.mistake;
  if (forwarded === 0) {
    return fail(
      'it takes audio but never passes any on, so nothing is heard',
      'End playSamples with "return next.playSamples(block)". The next sink is in the argument of init.',
    );
  }
  const due = frames * test.ratio + 2 * test.latency + USUAL_FRAMES;
  if (calls.partial && !test.instance.changesSpeed && forwarded > due) return miscounted();
  return pass('passes audio on, and counts what it takes');
}

/** Finds an author's first mistakes, which would make every later check fail for a wrong reason. */
export async function checkForwarding(
  tested: FilterUnderTest,
  conditions: Conditions,
): Promise<CheckResult> {
  let result: CheckResult | undefined;
  try {
    return await tested.run(conditions, (test) => {
      result = judge(test);
      return result;
    });
  } catch (error) {
    ignoreFailure(error);
    return result ?? skip('it fails for another reason, which the next checks report');
  }
}

import { type CheckResult, fail, pass, warn } from '../check-result.js';
import type { Conditions, FilterUnderTest } from '../filter-under-test.js';
import { type Audio, difference, silence } from '../signals.js';
import { reference } from './blocks.js';

export async function checkReset(
  tested: FilterUnderTest,
  conditions: Conditions,
): Promise<CheckResult> {
  const fresh = await reference(tested, conditions);
  if ('status' in fresh) return fresh;
  const { input, output } = fresh;
  // Seek during a loud passage, at a frame that is not a multiple of any likely period.
  const frames = input[0].length - 1237;
  const loud = input.map((channel) => channel.slice(0, frames).reverse());
  const afterPlaying = (before: Audio): Promise<Audio> =>
    tested.run(conditions, (test) => {
      test.play(before);
      test.reset();
      return test.playToEnd(input);
    });
  const { instance, afterSeek, afterEnd } = await tested.run(conditions, (test) => {
    test.play(loud);
    test.reset();
    const afterSeek = test.playToEnd(input);
    test.reset();
    return { instance: test.instance, afterSeek, afterEnd: test.playToEnd(input) };
  });
  const seekChange = difference(output, afterSeek);
  const change = seekChange ?? difference(output, afterEnd);
  if (!change) return pass('after a seek the output matches a fresh instance');
  const seen = `after ${seekChange ? 'a seek' : 'the end and a seek'} the output ${change}, compared with a fresh instance`;
  if (instance.saveState) {
    return warn(seen, 'That is fine for what saveState() keeps. Clear everything else in reset().');
  }
  if (instance.reset) {
    return fail(seen, 'In reset(), put every buffer, phase and counter back as init left it.');
  }
  if (difference(afterSeek, await afterPlaying(silence(conditions.format, frames)))) {
    return fail(seen, 'Add a reset() that clears what it remembers of the sound before the seek.');
  }
  return warn(
    'it varies with time and does not restart at a seek, but no old sound leaks',
    'To make a seek repeatable, add a reset() that rewinds its phase or counter.',
  );
}

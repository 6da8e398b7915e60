import { type Audio, difference, silence } from '../signals.js';
import type { Conditions, Subject } from '../subject.js';
import { fail, pass, type Verdict, warn } from '../verdict.js';
import { reference } from './blocks.js';

export async function checkReset(subject: Subject, conditions: Conditions): Promise<Verdict> {
  const fresh = await reference(subject, conditions);
  if ('status' in fresh) return fresh;
  const { input, output } = fresh;
  // Seek during a loud passage, at a frame that is not a multiple of any likely period.
  const frames = input[0].length - 1237;
  const loud = input.map((channel) => channel.slice(0, frames).reverse());
  const afterHearing = (before: Audio): Promise<Audio> =>
    subject.run(conditions, (trial) => {
      trial.play(before);
      trial.reset();
      return trial.playToEnd(input);
    });
  const { instance, afterSeek, afterEnd } = await subject.run(conditions, (trial) => {
    trial.play(loud);
    trial.reset();
    const afterSeek = trial.playToEnd(input);
    trial.reset();
    return { instance: trial.instance, afterSeek, afterEnd: trial.playToEnd(input) };
  });
  const seekChange = difference(output, afterSeek);
  const change = seekChange ?? difference(output, afterEnd);
  if (!change) return pass('after a seek it is as good as new');
  const seen = `after ${seekChange ? 'a seek' : 'the end and a seek'} the output ${change}, next to a fresh instance's`;
  if (instance.saveState) {
    return warn(seen, 'That is fine for what saveState() keeps. Clear all else in reset().');
  }
  if (instance.reset) {
    return fail(seen, 'In reset(), put every buffer, phase and counter back as init left it.');
  }
  if (difference(afterSeek, await afterHearing(silence(conditions.format, frames)))) {
    return fail(seen, 'Add a reset() that clears what it remembers of the sound before the seek.');
  }
  return warn(
    'it varies with time, and runs on through a seek; no old sound leaks',
    'To make a seek repeatable, add a reset() that rewinds its phase or counter.',
  );
}

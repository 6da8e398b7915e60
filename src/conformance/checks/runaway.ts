import { RunawayGuard } from '../../chain/runaway-guard.js';
import { MarkedQueue } from '../../dsp/marked-queue.js';
import { type CheckResult, fail, ignoreFailure, pass, warn } from '../check-result.js';
import { extremesOf } from '../conditions.js';
import type { Conditions, FilterUnderTest } from '../filter-under-test.js';
import { type Audio, bursts, peakOf, silence } from '../signals.js';
import { type TestInstance, USUAL_FRAMES } from '../test-instance.js';

/** A soft passage shows a wrong gain as a gain. Then music at a usual level follows. */
const PASSAGES = [
  { gain: 0.02, seconds: 0.2 },
  { gain: 0.5, seconds: 0.5 },
];
/** Sound that grows after its input has ended is followed for at most this long. */
const MAX_GROWING_SECONDS = 120;

const ADVICE = {
  gain: 'Look for a gain that is too high, such as decibels used as a factor: convert them with 10 ** (db / 20).',
  feedback: 'Keep the gain around each feedback loop below 1.',
  dc: 'Remove the constant that it adds, or follow a rectifier or a lopsided curve with a high-pass.',
};

interface Runaway {
  seen: string;
  advice: string;
}

/** Returns a function that plays audio past the player's own guard, and returns the peak or its verdict. */
function guarded(tested: FilterUnderTest, test: TestInstance): (audio: Audio) => number | string {
  const { format, outputFormat } = test;
  const setup = { ...tested.setup, values: { ...test.filter.params.values } };
  const guard = new RunawayGuard(setup, test.filter, format);
  const [pending, out] = [new MarkedQueue(format), new MarkedQueue(outputFormat)];
  pending.audio.push(silence(format, test.latency), test.latency);
  return (audio) => {
    let peak = 0;
    for (let at = 0; at < audio[0].length; at += USUAL_FRAMES) {
      const samples = audio.map((channel) => channel.subarray(at, at + USUAL_FRAMES));
      const frames = samples[0].length;
      guard.noteInput({ format, samples, frames, marker: 0 });
      pending.audio.push(samples, frames);
      const output = test.play(samples);
      out.clear();
      out.audio.push(output, output[0].length);
      try {
        guard.check(out, 0, pending);
      } catch (error) {
        return String(Object(error).message);
      }
      pending.audio.start += Math.min(pending.length, Math.round(out.length / test.ratio));
      peak = Math.max(peak, peakOf(output));
    }
    return peak;
  };
}

function findRunaway(tested: FilterUnderTest, test: TestInstance): Runaway | undefined {
  const { format } = test;
  const play = guarded(tested, test);
  const found = (verdict: string, when: string, advice: string): Runaway => ({
    seen: `${verdict.split(';')[0]} ${when}`,
    advice: verdict.includes('DC') ? ADVICE.dc : advice,
  });
  for (const { gain, seconds } of PASSAGES) {
    const music = bursts(format, Math.round(seconds * format.sampleRate));
    const verdict = play(music.map((channel) => channel.map((sample) => sample * gain)));
    if (typeof verdict === 'string') {
      return found(verdict, 'during music', `${ADVICE.gain} ${ADVICE.feedback}`);
    }
  }
  const rest = silence(format, test.memoryFrames);
  const rounds = (MAX_GROWING_SECONDS * format.sampleRate) / rest[0].length;
  for (let round = 0, before = 1e-3; round < rounds; round++) {
    const peak = play(rest);
    if (typeof peak === 'string') return found(peak, 'after its input ended', ADVICE.feedback);
    if (peak <= before) break;
    before = peak;
  }
  return undefined;
}

/** Fails a filter that the player would stop as a runaway. At the end of a slider, that is a warning. */
export async function checkRunaway(
  tested: FilterUnderTest,
  usual: Conditions,
): Promise<CheckResult> {
  const runaway = await tested.run(usual, (test) => findRunaway(tested, test));
  if (runaway) return fail(runaway.seen, runaway.advice);
  for (const [id, param] of Object.entries(tested.filter.params ?? {})) {
    // Whoever sets a level in dB has asked for it, and may be making up for a very soft source.
    if (!('min' in param) || param.unit?.toLowerCase() === 'db') continue;
    for (const value of extremesOf(param)) {
      if (value === tested.setup.values[id]) continue;
      const extreme = await tested
        .run({ ...usual, changes: { [id]: value } }, (test) => findRunaway(tested, test))
        .catch(ignoreFailure);
      if (!extreme) continue;
      return warn(
        `with ${id}=${value}, ${extreme.seen}`,
        `The player bypasses it there. Narrow the range of ${id}.`,
      );
    }
  }
  return pass('its level stays in bounds');
}

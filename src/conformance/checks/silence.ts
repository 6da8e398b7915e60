import { bursts, levelOf, peakOf, silence } from '../signals.js';
import type { Conditions, Subject } from '../subject.js';
import { pass, type Verdict, warn } from '../verdict.js';

/** -100 dBFS. */
const SILENT = 1e-5;
/** -50 dBFS: cutting off less than this goes unnoticed. */
const AUDIBLE = 0.003;
/** Any recursive filter rings a little, and need not declare that. */
const GRACE_SECONDS = 0.25;

export function checkSilence(subject: Subject, conditions: Conditions): Promise<Verdict> {
  return subject.run(conditions, (trial) => {
    const { format, outputFormat, latency, memoryFrames } = trial;
    const idle = peakOf(trial.play(silence(format, memoryFrames)));
    trial.play(bursts(format, format.sampleRate / 2));
    const pastGrace = Math.ceil(2 * GRACE_SECONDS * format.sampleRate);
    const after = trial.play(silence(format, memoryFrames + pastGrace));
    if (idle > SILENT) {
      return warn(
        `silence comes out as sound at ${levelOf(idle)}`,
        'That is fine for a generator. Otherwise look for an offset, or state that starts above 0.',
      );
    }
    const { tail } = trial;
    const ringing = peakOf(after, latency + tail + GRACE_SECONDS * outputFormat.sampleRate);
    if (ringing > AUDIBLE && !trial.instance.changesSpeed) {
      return warn(
        `${GRACE_SECONDS} s past its tail of ${tail} frames it still sounds, at ${levelOf(ringing)}`,
        'Set tail to the frames it takes to die away, or the end of the music is cut off.',
      );
    }
    return pass('silence stays silent');
  });
}

import { type CheckResult, fail, pass, warn } from '../check-result.js';
import type { Conditions, FilterUnderTest } from '../filter-under-test.js';
import { levelOf, peakOf, silence } from '../signals.js';
import { FIRST_NOTE_SECONDS, PHRASE_SECONDS } from '../test-phrase.js';

/** -100 dBFS. */
const SILENT = 1e-5;
/** The longest that the player waits for an instrument to finish. */
const MAX_RINGING_SECONDS = 30;

/** Checks that an instrument is silent before its first note and stops after its last. */
export function checkNotes(tested: FilterUnderTest, conditions: Conditions): Promise<CheckResult> {
  return tested.run(conditions, (test) => {
    const { format, latency } = test;
    const second = silence(format, format.sampleRate);
    // The test phrase plays only while the input is not zero, so feed a very faint signal.
    const cue = second.map((channel) =>
      channel.slice().fill(1e-9, 0, PHRASE_SECONDS * channel.length),
    );
    const phrase = test.play(cue);
    const early = peakOf(
      phrase,
      0,
      Math.floor(FIRST_NOTE_SECONDS * format.sampleRate) + latency - 1,
    );
    if (peakOf(phrase) < SILENT) {
      return warn(
        'a phrase on channels 1 and 10 made no sound',
        'That is fine if it responds only to other channels or notes.',
      );
    }
    if (early > SILENT) {
      return warn(
        `it sounds at ${levelOf(early)} before its first note`,
        "Start each note at its event's frame, plus the latency that you declare.",
      );
    }
    for (let seconds = 1; test.instance.isRinging; seconds++) {
      test.play(second);
      if (seconds < MAX_RINGING_SECONDS) continue;
      return fail(
        `it still rings ${seconds} seconds after its last note`,
        'A voice ends by returning fewer frames than it was asked for; isRinging must turn false.',
      );
    }
    return pass(`a phrase peaks at ${levelOf(peakOf(phrase))}, and rings out`);
  });
}

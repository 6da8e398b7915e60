import { sameFormat } from '../../dsp/block-buffer.js';
import { type CheckResult, FilterFailure, pass } from '../check-result.js';
import { changesLive, extremesOf, FORMATS, programsOf } from '../conditions.js';
import { type Conditions, describe, type FilterUnderTest } from '../filter-under-test.js';
import { harsh, noise } from '../signals.js';
import type { TestInstance } from '../test-instance.js';

const FRAMES = 8192;
/** Long enough for a parameter's ramp to arrive. */
const RAMP_FRAMES = 1024;
/** A rate low enough to put a filter's highest frequencies above half the sample rate. */
const LOW_RATE = 22_050;

/** Gives advice by what sets the failing case apart from the usual one, which passed. */
function adviceFor(failure: FilterFailure, failing: Conditions, usual: Conditions): string {
  const { channels, sampleRate } = failing.format;
  const ids = Object.keys(failing.changes ?? {}).join(' and ');
  if (channels !== usual.format.channels) {
    return `It assumes a number of channels, and got ${channels}. Loop over format.channels and keep state for each, or refuse the format with a throw in init.`;
  }
  if (sampleRate !== usual.format.sampleRate) {
    return failure.isOverflow
      ? `It is unstable at ${sampleRate} Hz. Keep ${ids || 'each frequency'} below half the sample rate, and size each buffer from the rate.`
      : `It fails at ${sampleRate} Hz. Work out each buffer's size and each index from the sample rate, in whole frames.`;
  }
  if (!ids) {
    return failure.isOverflow
      ? 'It overflows on full-scale noise, impulses or DC. Keep feedback below 1, and look for a division by 0, or a root or logarithm of a negative number.'
      : 'Fix this error, which full-scale noise, impulses or DC bring about.';
  }
  return failure.isOverflow
    ? `Narrow the range of ${ids}, or look for a division by 0, an index past a buffer's end, or feedback above 1 at this value.`
    : `Narrow the range of ${ids}, or fix this error at this value.`;
}

/** Moves each parameter that changes without a new instance, as a user would while listening. */
function moveParams({ filter, setup }: FilterUnderTest, test: TestInstance): void {
  const input = noise(test.format, RAMP_FRAMES);
  for (const [id, param] of Object.entries(filter.params ?? {})) {
    if (!changesLive(param, test.instance)) continue;
    const extremes = extremesOf(param);
    for (const value of extremes.length > 0 ? [...extremes, setup.values[id]] : []) {
      try {
        test.setParam(id, param, value);
        test.play(input);
      } catch (error) {
        if (error instanceof FilterFailure) {
          error.message += `, as ${id} moved to ${value}`;
          error.advice = `It starts well with this value, so fix how it follows a change of ${id} while it plays.`;
        }
        throw error;
      }
    }
  }
}

/**
 * Checks for NaN and infinity. `RunningFilter` throws on such a sample, as it does in the player.
 */
export async function checkFinite(
  tested: FilterUnderTest,
  usual: Conditions,
): Promise<CheckResult> {
  const { format } = usual;
  const extremes = Object.entries(tested.filter.params ?? {}).flatMap(([id, param]) =>
    extremesOf(param).map((value) => ({ [id]: value })),
  );
  const settings = [...extremes, ...programsOf(tested)];
  const cases: Conditions[] = [
    // The rate and the channels first change one at a time, so that a failure has one cause.
    ...FORMATS.map(({ sampleRate }) => ({ ...format, sampleRate }))
      .concat(
        FORMATS.map(({ channels }) => ({ ...format, channels })),
        FORMATS,
      )
      .filter((one, i, all) => all.findIndex((other) => sameFormat(one, other)) === i)
      .map((format) => ({ format, changes: {} })),
    ...settings.map((changes) => ({ format, changes })),
    ...settings.map((changes) => ({ format: { ...format, sampleRate: LOW_RATE }, changes })),
  ];
  const advise =
    (failing: Conditions) =>
    (error: unknown): never => {
      if (error instanceof FilterFailure) error.advice = adviceFor(error, failing, usual);
      throw error;
    };
  await tested
    .run(usual, (test) => test.playToEnd(harsh(format, 2 * test.memoryFrames)))
    .catch(advise(usual));
  const refused: Conditions[] = [];
  for (const conditions of cases) {
    const input = harsh(conditions.format, FRAMES);
    const output = await tested
      .runIfAccepted(conditions, (test) => test.playToEnd(input))
      .catch(advise(conditions));
    if (!output) refused.push(conditions);
  }
  await tested.run({ format, changes: {} }, (test) => moveParams(tested, test));
  const note = refused[0]
    ? `; init refused ${refused.length}, such as ${describe(refused[0])}`
    : '';
  return pass(`in ${cases.length - refused.length} formats and settings${note}`);
}

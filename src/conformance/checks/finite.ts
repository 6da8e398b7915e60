import { isContinuous } from '../../chain/param-ramps.js';
import { type CheckResult, FilterFailure, pass } from '../check-result.js';
import { extremesOf, FORMATS, programsOf } from '../conditions.js';
import { type Conditions, describe, type FilterUnderTest } from '../filter-under-test.js';
import { harsh, noise } from '../signals.js';
import type { TestInstance } from '../test-instance.js';

const FRAMES = 8192;
/** Long enough for a parameter's ramp to arrive. */
const RAMP_FRAMES = 1024;
/** A rate low enough to put a filter's highest frequencies above half the sample rate. */
const LOW_RATE = 22_050;

/** Moves each parameter that changes without a new instance, as a user would while listening. */
function moveParams({ filter, setup }: FilterUnderTest, test: TestInstance): void {
  const input = noise(test.format, RAMP_FRAMES);
  for (const [id, param] of Object.entries(filter.params ?? {})) {
    if (param.restart || !(isContinuous(param) || test.instance.paramChanged)) continue;
    const extremes = extremesOf(param);
    for (const value of extremes.length > 0 ? [...extremes, setup.values[id]] : []) {
      try {
        test.setParam(id, param, value);
        test.play(input);
      } catch (error) {
        if (error instanceof FilterFailure) error.message += `, as ${id} moved to ${value}`;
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
    ...FORMATS.map((format) => ({ format, changes: {} })),
    ...settings.map((changes) => ({ format, changes })),
    ...settings.map((changes) => ({ format: { ...format, sampleRate: LOW_RATE }, changes })),
  ];
  await tested.run(usual, (test) => test.playToEnd(harsh(format, 2 * test.memoryFrames)));
  const refused: Conditions[] = [];
  for (const conditions of cases) {
    const input = harsh(conditions.format, FRAMES);
    const output = await tested.runIfAccepted(conditions, (test) => test.playToEnd(input));
    if (!output) refused.push(conditions);
  }
  await tested.run({ format, changes: {} }, (test) => moveParams(tested, test));
  const note = refused[0]
    ? `; init refused ${refused.length}, such as ${describe(refused[0])}`
    : '';
  return pass(`in ${cases.length - refused.length} formats and settings${note}`);
}

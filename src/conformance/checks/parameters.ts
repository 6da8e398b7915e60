import type { Param, ParamValue } from '../../plugin/index.js';
import { type CheckResult, fail, ignoreFailure, pass } from '../check-result.js';
import { changesLive, extremesOf } from '../conditions.js';
import type { Conditions, FilterUnderTest } from '../filter-under-test.js';
import { bursts, difference } from '../signals.js';

/** A parameter that was never read again leaves the output the same to the last bit. */
const EXACTLY = 0;

/**
 * Finds dead sliders: parameters that change the sound of a new instance, but not of a running one.
 * A parameter that changes neither may act only at other settings, so it does not count.
 */
export async function checkParameters(
  tested: FilterUnderTest,
  conditions: Conditions,
): Promise<CheckResult> {
  const params = Object.entries(tested.filter.params ?? {});
  if (params.length === 0) return pass('it has none');
  const { input, unmoved, live } = await tested.run(conditions, (test) => {
    const input = bursts(test.format, test.memoryFrames);
    const live = params.filter(([, param]) => changesLive(param, test.instance));
    return { input, live, unmoved: test.playToEnd(input) };
  });
  // Resolves to undefined if the value makes no difference either way.
  const isDeadAt = async (
    id: string,
    param: Param,
    value: ParamValue,
  ): Promise<boolean | undefined> => {
    const moved = await tested.run(
      { ...conditions, changes: { ...conditions.changes } },
      (test) => {
        test.setParam(id, param, value);
        return test.playToEnd(input);
      },
    );
    if (difference(unmoved, moved, EXACTLY)) return false;
    const changes = { ...conditions.changes, [id]: value };
    const fresh = await tested.run({ ...conditions, changes }, (test) => test.playToEnd(input));
    return difference(unmoved, fresh) ? true : undefined;
  };
  const dead: string[] = [];
  for (const [id, param] of live) {
    const current = conditions.changes?.[id] ?? tested.setup.values[id];
    let isDead: unknown;
    for (const value of extremesOf(param).filter((value) => value !== current)) {
      isDead ??= await isDeadAt(id, param, value).catch(ignoreFailure);
    }
    if (isDead) dead.push(id);
  }
  if (dead.length === 0) return pass('no change is lost while it plays');
  return fail(
    `moving ${dead.join(' or ')} does nothing while it plays, because only init reads the value`,
    `Read params.${dead[0]} in playSamples, or compute from it again in paramChanged(). If it needs a new instance, declare restart: true on the parameter.`,
  );
}

import { isContinuous } from '../chain/param-ramps.js';
import { programValues } from '../chain-editor/entry-values.js';
import type { FilterInstance, Format, NumberParam, Param, ParamValue } from '../plugin/index.js';
import { InitRejection } from './check-result.js';
import type { Conditions, FilterUnderTest, Values } from './filter-under-test.js';
import { bursts, difference } from './signals.js';

/** Most checks run in the first of these that the filter accepts. */
export const FORMATS: readonly Format[] = [
  [48_000, 2],
  [44_100, 2],
  [48_000, 1],
  [44_100, 1],
  [48_000, 6],
  [96_000, 8],
  [192_000, 2],
  [22_050, 2],
  [8000, 1],
].map(([sampleRate, channels]) => Object.freeze({ sampleRate, channels }));

/** Finds the first format that the filter accepts. If there is none, throws the first refusal. */
export async function defaultConditions(tested: FilterUnderTest): Promise<Conditions> {
  let rejection: unknown;
  for (const format of FORMATS) {
    try {
      return await tested.run({ format }, () => ({ format }));
    } catch (error) {
      if (!(error instanceof InitRejection)) throw error;
      rejection ??= error;
    }
  }
  throw rejection;
}

/** Returns the allowed value at or just below a `fraction` of the range. */
function valueAt({ min, max, step, scale }: NumberParam, fraction: number): number {
  if (!step && fraction === 1) return max;
  const value = scale === 'log' ? min * (max / min) ** fraction : min + (max - min) * fraction;
  if (step) return min + Math.floor((value - min) / step + 1e-6) * step;
  return Math.min(max, Math.max(min, Number(value.toPrecision(3))));
}

export function extremesOf(param: Param): ParamValue[] {
  if ('choices' in param) return [...param.choices];
  if ('min' in param) return [param.min, valueAt(param, 1)];
  return typeof param.default === 'boolean' ? [false, true] : [];
}

/** Whether the player gives a new value to the running instance, instead of starting another. */
export function changesLive(param: Param, instance: FilterInstance): boolean {
  return !param.restart && (isContinuous(param) || instance.paramChanged !== undefined);
}

/** Returns, for each program, the values that differ from the user's. */
export function programsOf({ filter, setup }: FilterUnderTest): Values[] {
  return Object.keys(filter.programs ?? {}).map((program) => {
    const values = Object.entries(programValues(filter, program));
    return Object.fromEntries(values.filter(([id, value]) => value !== setup.values[id]));
  });
}

/**
 * Finds conditions in which the filter changes the sound. A flat equaliser would pass every
 * comparison, so if the output equals the input, numeric parameters are moved off their defaults.
 */
export async function activeConditions(
  tested: FilterUnderTest,
  usual: Conditions,
): Promise<Conditions> {
  const changes: Values = {};
  for (const [id, param] of Object.entries(tested.filter.params ?? {})) {
    if ('min' in param && tested.setup.values[id] === param.default) {
      changes[id] = valueAt(param, 0.7);
    }
  }
  if (Object.keys(changes).length === 0) return usual;
  const input = bursts(usual.format, usual.format.sampleRate);
  const output = await tested.run(usual, (test) => test.play(input));
  if (output.length !== input.length || difference(input, output)) return usual;
  const moved = { ...usual, changes };
  return (await tested.runIfAccepted(moved, () => moved)) ?? usual;
}

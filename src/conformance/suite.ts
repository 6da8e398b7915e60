import {
  type CheckResult,
  FilterFailure,
  fail,
  InitRejection,
  pass,
  skip,
} from './check-result.js';
import { checkBlockSizes, checkSplits } from './checks/blocks.js';
import { checkFinite } from './checks/finite.js';
import { checkLatency } from './checks/latency.js';
import { checkNotes } from './checks/notes.js';
import { checkReset } from './checks/reset.js';
import { checkSilence } from './checks/silence.js';
import { checkSpeed } from './checks/speed.js';
import { activeConditions, defaultConditions } from './conditions.js';
import { type Conditions, describe, type FilterUnderTest } from './filter-under-test.js';

export interface NamedResult extends CheckResult {
  check: string;
}

interface Check {
  name: string;
  run(tested: FilterUnderTest, conditions: Conditions): Promise<CheckResult>;
  /** The advice to give when the filter throws or hangs in this check. */
  advice?: string;
  /** Whether the check gets the user's own settings, because it varies the parameters itself. */
  variesParams?: boolean;
  onlyFor?: 'filter' | 'instrument';
}

const FIX = 'Fix this error, or the player will bypass the filter when it happens.';
const FIX_HANG = 'Make sure that each loop ends, and that each call returns at once.';

const CHECKS: readonly Check[] = [
  { name: 'notes', run: checkNotes, onlyFor: 'instrument' },
  {
    name: 'silence',
    onlyFor: 'filter',
    run: checkSilence,
    advice: `${FIX} In silence, look for a division by a level of 0, or a logarithm of 0.`,
  },
  {
    name: 'block sizes',
    run: checkBlockSizes,
    advice: `${FIX} A block has any length from 1 to maxFrames: loop to block.frames.`,
  },
  { name: 'block splits', run: checkSplits },
  { name: 'reset', run: checkReset },
  {
    name: 'finite output',
    run: checkFinite,
    advice:
      'Narrow the range, keep frequencies below half the sample rate and feedback below 1, or refuse the format with a throw in init.',
    variesParams: true,
  },
  { name: 'latency', run: checkLatency, onlyFor: 'filter' },
  { name: 'speed', run: checkSpeed },
];

function failureOf(error: unknown, advice = FIX): CheckResult {
  if (!(error instanceof FilterFailure)) throw error;
  return fail(error.message, error.isStuck ? FIX_HANG : advice);
}

/** Yields a result for `init`, then one for each check that `leftOut` does not name. */
export async function* runSuite(
  tested: FilterUnderTest,
  leftOut: readonly string[] = [],
): AsyncGenerator<NamedResult> {
  const kind = tested.isInstrument ? 'instrument' : 'filter';
  const checks = CHECKS.filter(
    ({ name, onlyFor = kind }) => onlyFor === kind && !leftOut.includes(name),
  );
  let usual: Conditions;
  try {
    usual = await defaultConditions(tested);
  } catch (error) {
    const advice =
      error instanceof InitRejection
        ? 'init rejected every format. Fix the cause that it reports.'
        : FIX;
    yield { check: 'init', ...failureOf(error, advice) };
    for (const { name } of checks) yield { check: name, ...skip('it does not start') };
    return;
  }
  let isStuck = false;
  let stuckEarly: CheckResult | undefined;
  // Only a hang is reported here. The checks hit any other failure again, with better advice.
  const active = await activeConditions(tested, usual).catch((error) => {
    const result = failureOf(error);
    isStuck = error.isStuck;
    if (isStuck) stuckEarly = result;
    return usual;
  });
  const note = active.changes
    ? ' (changed, because the given settings leave the sound untouched)'
    : '';
  yield { check: 'init', ...(stuckEarly ?? pass(describe(active) + note)) };
  for (const { name, run, advice, variesParams } of checks) {
    const result = isStuck
      ? skip('it got stuck in an earlier check')
      : await run(tested, variesParams ? usual : active).catch((error) => {
          isStuck = error.isStuck;
          return failureOf(error, advice);
        });
    if (result.advice && !isStuck) result.advice = tested.advice[name] ?? result.advice;
    yield { check: name, ...result };
  }
}

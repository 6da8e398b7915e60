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
import { checkForwarding } from './checks/forwarding.js';
import { checkLatency } from './checks/latency.js';
import { checkNotes } from './checks/notes.js';
import { checkParameters } from './checks/parameters.js';
import { checkReset } from './checks/reset.js';
import { checkRunaway } from './checks/runaway.js';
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
  /** Whether the check gets the user's own settings, because it varies the parameters itself. */
  variesParams?: boolean;
  /** Whether a failure leaves nothing for the later checks to measure. */
  isEssential?: boolean;
  onlyFor?: 'filter' | 'instrument';
}

const FIX = 'Fix this error, or the player will bypass the filter when it happens.';
const FIX_HANG = 'Make sure that each loop ends, and that each call returns at once.';

const CHECKS: readonly Check[] = [
  { name: 'forwarding', run: checkForwarding, onlyFor: 'filter', isEssential: true },
  { name: 'notes', run: checkNotes, onlyFor: 'instrument' },
  { name: 'silence', run: checkSilence, onlyFor: 'filter' },
  { name: 'block sizes', run: checkBlockSizes },
  { name: 'block splits', run: checkSplits },
  { name: 'reset', run: checkReset },
  { name: 'finite output', run: checkFinite, variesParams: true },
  { name: 'runaway', run: checkRunaway, variesParams: true },
  { name: 'parameters', run: checkParameters },
  { name: 'latency', run: checkLatency, onlyFor: 'filter' },
  { name: 'speed', run: checkSpeed },
];

const FIX_UNSTABLE =
  'Keep the gain around each feedback loop below 1, and look for a division by 0, or an index past the end of a buffer.';

function failureOf(error: unknown, advice?: string): CheckResult {
  if (!(error instanceof FilterFailure)) throw error;
  return fail(
    error.message,
    error.isStuck ? FIX_HANG : (error.advice ?? advice ?? (error.isOverflow ? FIX_UNSTABLE : FIX)),
  );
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
  let failedEssential: string | undefined;
  for (const { name, run, variesParams, isEssential } of checks) {
    const whyNot = isStuck
      ? 'it got stuck in an earlier check'
      : failedEssential && `fix ${failedEssential} first`;
    const result: CheckResult = whyNot
      ? skip(whyNot)
      : await run(tested, variesParams ? usual : active).catch((error) => {
          isStuck = error.isStuck;
          return failureOf(error);
        });
    if (result.advice && !isStuck) result.advice = tested.advice[name] ?? result.advice;
    if (isEssential && result.status === 'fail') failedEssential = name;
    yield { check: name, ...result };
  }
}

import { checkBlockSizes, checkSplits } from './checks/blocks.js';
import { checkFinite } from './checks/finite.js';
import { checkLatency } from './checks/latency.js';
import { checkNotes } from './checks/notes.js';
import { checkReset } from './checks/reset.js';
import { checkSilence } from './checks/silence.js';
import { checkSpeed } from './checks/speed.js';
import { tellingConditions, usualConditions } from './conditions.js';
import { type Conditions, describe, type Subject } from './subject.js';
import { Breakdown, fail, pass, Refusal, skip, type Verdict } from './verdict.js';

export interface Result extends Verdict {
  check: string;
}

interface Check {
  name: string;
  run(subject: Subject, conditions: Conditions): Promise<Verdict>;
  /** The advice to give when the filter throws or hangs in this check. */
  advice?: string;
  /** Whether the check gets the user's own settings, because it varies the parameters itself. */
  isAsGiven?: boolean;
  onlyFor?: 'filter' | 'instrument';
}

const MEND = 'Mend that: the player would bypass the filter there.';
const UNSTICK = 'Make sure that each loop ends, and that each call returns at once.';

const CHECKS: readonly Check[] = [
  { name: 'notes', run: checkNotes, onlyFor: 'instrument' },
  {
    name: 'silence',
    onlyFor: 'filter',
    run: checkSilence,
    advice: `${MEND} Silence makes NaN where a level of 0 is divided by, or its logarithm taken.`,
  },
  {
    name: 'block sizes',
    run: checkBlockSizes,
    advice: `${MEND} A block has any length from 1 to maxFrames: loop to block.frames.`,
  },
  { name: 'block splits', run: checkSplits },
  { name: 'reset', run: checkReset },
  {
    name: 'finite output',
    run: checkFinite,
    advice:
      'Narrow the range, keep frequencies below half the sample rate and feedback below 1, or refuse the format with a throw in init.',
    isAsGiven: true,
  },
  { name: 'latency', run: checkLatency, onlyFor: 'filter' },
  { name: 'speed', run: checkSpeed },
];

function failureOf(error: unknown, advice = MEND): Verdict {
  if (!(error instanceof Breakdown)) throw error;
  return fail(error.message, error.isStuck ? UNSTICK : advice);
}

/** Yields a result for `init`, then one for each check that `leftOut` does not name. */
export async function* runSuite(
  subject: Subject,
  leftOut: readonly string[] = [],
): AsyncGenerator<Result> {
  const kind = subject.isInstrument ? 'instrument' : 'filter';
  const checks = CHECKS.filter(
    ({ name, onlyFor = kind }) => onlyFor === kind && !leftOut.includes(name),
  );
  let usual: Conditions;
  try {
    usual = await usualConditions(subject);
  } catch (error) {
    const advice = error instanceof Refusal ? 'It refused every format; mend that cause.' : MEND;
    yield { check: 'init', ...failureOf(error, advice) };
    for (const { name } of checks) yield { check: name, ...skip('it does not start') };
    return;
  }
  let isStuck = false;
  let stuckEarly: Verdict | undefined;
  // Only a hang is reported here. The checks hit any other failure again, with better advice.
  const telling = await tellingConditions(subject, usual).catch((error) => {
    const verdict = failureOf(error);
    isStuck = error.isStuck;
    if (isStuck) stuckEarly = verdict;
    return usual;
  });
  const note = telling.changes ? ' (moved, since the sound was left untouched)' : '';
  yield { check: 'init', ...(stuckEarly ?? pass(describe(telling) + note)) };
  for (const { name, run, advice, isAsGiven } of checks) {
    const verdict = isStuck
      ? skip('it got stuck in an earlier check')
      : await run(subject, isAsGiven ? usual : telling).catch((error) => {
          isStuck = error.isStuck;
          return failureOf(error, advice);
        });
    if (verdict.advice && !isStuck) verdict.advice = subject.advice[name] ?? verdict.advice;
    yield { check: name, ...verdict };
  }
}

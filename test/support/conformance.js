import { expect, test } from 'vitest';
import { withFilterUnderTest } from '../../src/conformance/load-filter.js';
import { runSuite } from '../../src/conformance/suite.js';

const silentReporter = { fault() {}, log() {} };

/** The suite's `{ status, seen, advice }` for each check, by name. Speed is left out by default. */
export function resultsOf(spec, { leftOut = ['speed'], limits } = {}) {
  const collect = async (tested) => {
    const results = {};
    for await (const { check, ...result } of runSuite(tested, leftOut)) results[check] = result;
    return results;
  };
  return withFilterUnderTest(spec, silentReporter, collect, limits);
}

/**
 * Declares a test that a filter passes the conformance suite with no failure and no warning.
 * `spec` is a SPEC, or a function (async if need be) that makes files and returns one.
 * `warns` names the checks that are expected to warn.
 */
export function conformance(spec, { warns = [] } = {}) {
  test(`${typeof spec === 'string' ? spec : 'the filter'} passes the conformance suite`, async () => {
    const results = await resultsOf(typeof spec === 'string' ? spec : await spec());
    const problems = Object.entries(results)
      .filter(([check, { status }]) =>
        warns.includes(check) ? status !== 'warn' : status === 'fail' || status === 'warn',
      )
      .map(([check, { status, seen, advice = '' }]) => `${status}, ${check}: ${seen}. ${advice}`);
    expect(problems).toEqual([]);
  });
}

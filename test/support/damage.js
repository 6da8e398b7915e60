import fc from 'fast-check';
import { expect } from 'vitest';

const EDGES = [[0], [255], [0, 0, 0, 0], [0, 0, 0, 1], [127, 255, 255, 255], [255, 255, 255, 255]];

/** `bytes` with a few runs written over, near one of `places` if any are given, and maybe cut. */
export function damagedBytes(bytes, places = []) {
  const anywhere = fc.noBias(fc.nat(bytes.length - 1));
  const near = places.map((place) => fc.noBias(fc.nat(63)).map((offset) => place + offset));
  const at = fc.oneof(anywhere, ...near);
  const run = fc.oneof(fc.constantFrom(...EDGES), fc.uint8Array({ minLength: 1, maxLength: 4 }));
  const hits = fc.array(fc.tuple(at, run), { minLength: 1, maxLength: 4 });
  return fc.tuple(hits, fc.oneof(fc.constant(bytes.length), at)).map(([hits, end]) => {
    const copy = Buffer.from(bytes);
    for (const [place, run] of hits) Buffer.from(run).copy(copy, Math.min(place, copy.length));
    return copy.subarray(0, end);
  });
}

/** Text made of `pieces` in any order, and some that no parser expects. */
export function textOf(...pieces) {
  const odd = fc.constantFrom(' ', '\n', '\0', '\\', '-', '1e999', '__proto__', 'constructor');
  const piece = fc.oneof(
    { arbitrary: fc.constantFrom(...pieces), weight: 8 },
    odd,
    fc.string({ unit: 'binary', maxLength: 2 }),
  );
  return fc.array(piece).map((list) => list.join(''));
}

/** `value` as JSON, with any other value in the place of one of its parts. */
export function damagedJson(value) {
  let parts = 0;
  JSON.stringify(value, (_, part) => ++parts && part);
  const other = fc.oneof(fc.jsonValue({ maxDepth: 1 }), fc.constantFrom(undefined, null, [], {}));
  return fc.tuple(fc.noBias(fc.nat(parts - 1)), other).map(([place, put]) => {
    let count = 0;
    return JSON.stringify(value, (_, part) => (count++ === place ? put : part)) ?? '';
  });
}

/**
 * Returns what `read` does, or undefined if it refuses. A TypeError or the like is a bug, and is
 * rethrown.
 */
export async function readOrRefused(read) {
  try {
    return await read();
  } catch (error) {
    if (error instanceof TypeError || error instanceof RangeError || !error.message) throw error;
    return undefined;
  }
}

/**
 * Checks a property of a parser that may refuse its input. `check` returns whether the input was
 * accepted, and one in ten must be: a parser that refuses everything would satisfy any property.
 */
export async function assertOfAccepted(arbitraries, check, { numRuns }) {
  let accepted = 0;
  const property = fc.asyncProperty(...arbitraries, async (...inputs) => {
    if (await check(...inputs)) accepted++;
  });
  await fc.assert(property, { numRuns });
  expect(accepted, 'inputs that the parser accepted').toBeGreaterThanOrEqual(numRuns / 10);
}

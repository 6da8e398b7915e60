import { expect, test } from 'vitest';
import { Lateness } from '../../src/output/scheduling-jitter.js';

test('two stalls count for nothing, a third does, and a quiet minute forgets them', () => {
  const lateness = new Lateness();
  const rounds = [
    [0, 90],
    [1000, 3],
    [2000, 40],
    [3000, 20],
    [4000, 30],
    [61_000, 0],
    [63_000, 0],
  ];
  expect(rounds.map((round) => lateness.note(...round))).toEqual([0, 0, 0, 20, 30, 20, 0]);
});

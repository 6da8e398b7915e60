import { expect, test } from 'vitest';
import { SchedulingJitter } from '../../src/output/scheduling-jitter.js';

test('two stalls are ignored, a third counts, and all are forgotten after a minute', () => {
  const jitter = new SchedulingJitter();
  const rounds = [
    [0, 90],
    [1000, 3],
    [2000, 40],
    [3000, 20],
    [4000, 30],
    [61_000, 0],
    [63_000, 0],
  ];
  expect(rounds.map((round) => jitter.note(...round))).toEqual([0, 0, 0, 20, 30, 20, 0]);
});

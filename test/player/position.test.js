import { expect, test } from 'vitest';
import { until } from '../support/sound-server.js';
import { counting, rig } from './rig.js';

const FILES = { 'a.wav': counting(4410), 'b.wav': counting(44_100, 4410) };

/** Starts a.wav, and waits until the card's buffer also holds the start of b.wav. */
async function bufferedAcrossJoin(t, options) {
  const rigged = await rig(t, FILES, options);
  await rigged.start('a.wav', 'b.wav');
  await until(() => rigged.card.queued.length > 8000, 'a full buffer');
  return rigged;
}

test('reading the position emits nothing, and stays in the track shown', async (t) => {
  const { player, card, seen } = await bufferedAcrossJoin(t);
  card.tick(2205);
  expect(player.position).toBeCloseTo(0.05, 6);
  card.tick(4410);
  expect(player.position).toBeCloseTo(0.1, 6);
  expect(seen.tracks).toHaveLength(1);
  await until(() => seen.tracks.length === 2, 'the second track');
  expect(player.position).toBeCloseTo(0.05, 6);
});

test('a pause just after a join publishes the new track and the position in it', async (t) => {
  const { player, card, seen } = await bufferedAcrossJoin(t);
  card.tick(6615);
  player.pause();
  expect(seen.tracks).toHaveLength(2);
  expect(player.position$.value).toBeCloseTo(0.05, 6);
});

test('a long buffer does not delay the change of track', async (t) => {
  const { card, seen } = await bufferedAcrossJoin(t, { bufferMs: 10_000 });
  await until(() => card.queued.length === 48_510, 'both tracks in the buffer');
  // The card plays without waking the player, whose own timer must notice the join.
  card.queued.splice(0, 6615);
  await until(() => seen.tracks.length === 2, 'the second track', 3000);
  expect(seen.tracks[1].path).toMatch(/b\.wav$/);
});

import { expect, test, vi } from 'vitest';
import { PlayModes } from '../../src/input/play-modes.js';
import { counting, rig } from '../player/rig.js';
import { sine, wav } from '../support/signals.js';
import { until } from '../support/sound-server.js';

const RATE = 44100;
const TWO = { 'a.wav': counting(RATE), 'b.wav': counting(RATE, 100_000) };

test.for([0, 0.3])(
  'stop-after ends with the last frame of the track, with a crossfade of %s s',
  async (crossfadeSeconds, context) => {
    const { player, card, start, playOut } = await rig(context, TWO, { crossfadeSeconds });
    await start('a.wav', 'b.wav');
    await card.play(1000);
    player.modes.setStopAfter(true);
    await playOut();
    expect(card.runs).toEqual([[0, RATE - 1]]);
    expect(player.modes.stopsAfterTrack).toBe(false);
    player.play();
    await playOut();
    expect(card.runs.at(-1)).toEqual([100_000, 100_000 + RATE - 1]);
  },
);

test('stop-after takes back a next track that is already in the buffer', async (context) => {
  const { player, card, start, playOut } = await rig(context, TWO);
  await start('a.wav', 'b.wav');
  await card.play(RATE - 2000);
  await until(() => card.queued.length > 4000);
  player.modes.setStopAfter(true);
  await playOut();
  expect(card.runs).toEqual([[0, RATE - 1]]);
});

test('a cancelled stop-after leaves the join whole', async (context) => {
  const files = { 'a.wav': counting(RATE), 'b.wav': counting(RATE, RATE) };
  const { player, card, start, playOut } = await rig(context, files);
  await start('a.wav', 'b.wav');
  await card.play(1000);
  player.modes.setStopAfter(true);
  await card.play(1000);
  player.modes.setStopAfter(false);
  await playOut();
  expect(card.runs).toEqual([[0, 2 * RATE - 1]]);
});

test('a loop repeats to the frame with no click, and then lets the track finish', async (context) => {
  const tone = sine(2 * RATE, 101);
  const files = { 'a.wav': wav([tone, tone]) };
  const { player, card, seen, start, playOut } = await rig(context, files, { bufferMs: 50 });
  const [from, length] = [0.1 * RATE, 0.4 * RATE];
  await start('a.wav');
  await card.play(from + 100);
  player.modes.setLoop(0.1, 0.5);
  await card.play(3 * length);
  await until(() => Math.abs(player.position - 0.1 - 100 / RATE) < 1e-4);
  player.modes.clearLoop();
  await playOut();
  const [left] = card.channels;
  expect(left.length).toBe(2 * RATE + 3 * length);
  expect(left.slice(from + length + 300, from + 2 * length)).toEqual(
    left.slice(from + 300, from + length),
  );
  // The tone's own steepest step is 0.5 × 2π × 101 / 44100 = 0.0072.
  const steps = left.slice(1).map((value, i) => Math.abs(value - left[i]));
  expect(steps.reduce((a, b) => Math.max(a, b))).toBeLessThan(0.012);
  expect(seen.tracks).toHaveLength(1);
});

test('marking the end of a loop returns to its start, and another track ends it', async (context) => {
  const { player, card, start } = await rig(context, TWO, { bufferMs: 20 });
  await start('a.wav', 'b.wav');
  await card.play(4410);
  player.modes.markLoop();
  await card.play(8820);
  player.modes.markLoop();
  await until(() => card.tick(200) >= 0 && card.runs.some(([, last], i) => i && last === 13_229));
  expect(player.modes.loopStatus).toEqual({
    start: expect.closeTo(0.1, 4),
    end: expect.closeTo(0.3, 4),
  });
  expect(() => player.modes.setLoop(0.5, 0.2)).toThrow('must end at least');
  expect(() => player.modes.setLoop(5, 6)).toThrow('only 0:01 long');
  player.next();
  expect(player.modes.loopStatus).toBe(null);
});

test('a loop is refused if its track has not opened within ten seconds', async (context) => {
  vi.useFakeTimers();
  context.onTestFinished(() => vi.useRealTimers());
  const modes = new PlayModes({ isOpening: () => true });
  const outcome = expect(modes.ready()).rejects.toThrow('the track is still being opened');
  await vi.advanceTimersByTimeAsync(6000);
  modes.noteMove(undefined, 0);
  await vi.advanceTimersByTimeAsync(4000);
  await outcome;
});

import { expect, test } from 'vitest';
import { rig } from '../player/rig.js';
import { noise, wav } from '../support/signals.js';

const RATE = 44100;
const FRAMES = 10 * RATE;
/** Two hops: a piece as it fades in and out. */
const WINDOW_SECONDS = 0.04;
/** Noise to splice by, and beside it each frame's time in thousands of seconds. */
const clock = Float32Array.from({ length: FRAMES }, (_, i) => i / RATE / 1000);
const files = { 'a.wav': wav([noise(FRAMES), clock], RATE, 32) };

async function playing(context, filters) {
  const made = await rig(context, files, { filters });
  await made.start('a.wav');
  const heard = () => made.card.sessions[0].channels[1];
  return { ...made, heard, heardSeconds: () => 1000 * heard().at(-1) };
}

test.for([
  [['tempo,rate=0.5'], 0.5],
  [['tempo,rate=2'], 2],
  [['tempo,rate=0.5', 'tempo,id=second,rate=3'], 1.5],
])('with %j the position is source time, and a seek lands', async ([filters, rate], context) => {
  const { player, card, heardSeconds, seen } = await playing(context, filters);
  for (let step = 1; step <= 8; step++) {
    await card.play(RATE / 10);
    expect(Math.abs(player.position - (step / 10) * rate)).toBeLessThan(0.04);
    expect(Math.abs(player.position - heardSeconds())).toBeLessThan(2 * WINDOW_SECONDS);
  }
  player.seek(6);
  await card.play(RATE / 2);
  expect(player.position).toBeCloseTo(6 + rate / 2, 1);
  expect(Math.abs(player.position - heardSeconds())).toBeLessThan(2 * WINDOW_SECONDS);
  expect(seen.faults).toEqual([]);
});

test.for([0.5, 0.8, 1.25, 1.5, 2])('edits at rate %d keep the place', async (rate, context) => {
  const { player, card, heard, heardSeconds } = await playing(context, []);
  const { chain } = player;
  const edits = [
    [() => chain.add(`tempo,rate=${rate}`), rate],
    [() => chain.setBypassed('tempo', true), 1],
    [() => chain.setBypassed('tempo', false), rate],
    [() => chain.remove('tempo'), 1],
  ];
  await card.play(RATE / 2);
  let before = 1;
  for (const [edit, after] of edits) {
    const from = heard().length;
    await edit();
    await card.play(0.8 * RATE);
    const times = heard()
      .slice(from)
      .map((x) => 1000 * x);
    // How far the source strays from a pace between the two rates, over any 20 ms or more.
    let [skipped, repeated, lowest, highest] = [0, 0, Infinity, -Infinity];
    for (const [i, time] of times.entries()) {
      const fast = time - (Math.max(before, after) * i) / RATE;
      const slow = time - (Math.min(before, after) * i) / RATE;
      [lowest, highest] = [Math.min(lowest, fast), Math.max(highest, slow)];
      skipped = Math.max(skipped, fast - lowest);
      repeated = Math.max(repeated, highest - slow);
    }
    expect(Math.max(skipped, repeated)).toBeLessThan(WINDOW_SECONDS);
    expect(Math.abs(player.position - heardSeconds())).toBeLessThan(after === 1 ? 1e-4 : 0.08);
    before = after;
  }
});

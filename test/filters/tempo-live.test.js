import { expect, test } from 'vitest';
import tempo from '../../filters/tempo.js';
import { rig as chainRig, stageOf } from '../chain/rig.js';
import { rig } from '../player/rig.js';
import { noise, wav } from '../support/signals.js';

const RATE = 44100;
const FRAMES = 10 * RATE;
/** A piece as it fades in and out, and the tolerance either way. */
const WINDOW_SECONDS = 0.066;
/** Within the newest block the player can only assume normal speed. */
const POSITION_SECONDS = 0.1;
/** Noise to splice by, and beside it each frame's time in thousands of seconds. */
const clock = Float32Array.from({ length: FRAMES }, (_, i) => i / RATE / 1000);
const audio = [noise(FRAMES), clock];
const files = { 'a.wav': wav(audio, RATE, 32) };

async function playing(context, filters) {
  const made = await rig(context, files, { filters });
  await made.start('a.wav');
  const heard = () => made.card.sessions[0].channels[1];
  return { ...made, heardSeconds: () => 1000 * heard().at(-1) };
}

test.for([
  [['tempo,rate=0.5'], 0.5],
  [['tempo,rate=2'], 2],
  [['tempo,rate=0.5', 'tempo,id=second,rate=3'], 1.5],
])('with %j the position is source time, and a seek lands', async ([filters, rate], context) => {
  const { player, card, heardSeconds, seen } = await playing(context, filters);
  for (let step = 1; step <= 8; step++) {
    await card.play(RATE / 10);
    expect(Math.abs(player.position - (step / 10) * rate)).toBeLessThan(POSITION_SECONDS);
    expect(Math.abs(player.position - heardSeconds())).toBeLessThan(POSITION_SECONDS);
  }
  player.seek(6);
  await card.play(RATE / 2);
  expect(Math.abs(player.position - (6 + rate / 2))).toBeLessThan(POSITION_SECONDS);
  expect(Math.abs(player.position - heardSeconds())).toBeLessThan(POSITION_SECONDS);
  expect(seen.faults).toEqual([]);
});

test('the position is exact again once tempo is bypassed or removed', async (context) => {
  const { player, card, heardSeconds } = await playing(context, []);
  const edits = [
    [() => player.chain.add('tempo,rate=1.5'), POSITION_SECONDS],
    [() => player.chain.setBypassed('tempo', true), 1e-4],
    [() => player.chain.setBypassed('tempo', false), POSITION_SECONDS],
    [() => player.chain.remove('tempo'), 1e-4],
  ];
  for (const [edit, mostSeconds] of edits) {
    await edit();
    await card.play(0.8 * RATE);
    expect(Math.abs(player.position - heardSeconds())).toBeLessThan(mostSeconds);
  }
});

/** The most seconds by which the clock gains on the faster of `rate` and 1, or loses on the slower. */
function largestJump(heardClock, rate) {
  let [jump, lowest, highest] = [0, Infinity, -Infinity];
  for (const [i, value] of heardClock.entries()) {
    const fast = 1000 * value - (Math.max(1, rate) * i) / RATE;
    const slow = 1000 * value - (Math.min(1, rate) * i) / RATE;
    [lowest, highest] = [Math.min(lowest, fast), Math.max(highest, slow)];
    jump = Math.max(jump, fast - lowest, highest - slow);
  }
  return jump;
}

test.each([0.25, 0.5, 0.8, 1.25, 1.5, 2])(
  'edits at rate %d skip or repeat under a window',
  async (rate) => {
    // Each spacing meets the hops at another phase.
    for (let spacing = 12000; spacing < 14000; spacing += 173) {
      const { chain, play, heard } = await chainRig();
      const stage = stageOf(tempo);
      stage.setup.values.rate = rate;
      const edits = [
        () => {},
        () => chain.insert(stage, 0),
        () => chain.setBypassed(stage, true),
        () => chain.setBypassed(stage, false),
        () => chain.remove(stage),
      ];
      for (const [n, edit] of edits.entries()) {
        await edit();
        play(audio, { from: n * spacing, to: (n + 1) * spacing });
      }
      expect(largestJump(heard()[1], rate)).toBeLessThan(WINDOW_SECONDS);
      expect(heard()[1].at(-1)).toBe(clock[5 * spacing - 1]);
    }
  },
);

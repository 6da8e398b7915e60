import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { BIN, runCli } from '../../support/cli.js';
import { skipUnless } from '../../support/needs.js';
import { scratch } from '../../support/scratch.js';
import { rms, sine, wav } from '../../support/signals.js';
import { RATE, renderMidi } from './fixtures.js';

const FONT = '/usr/share/sounds/sf2/TimGM6mb.sf2';
const SAMPLE = join(scratch({ 'a.wav': wav([sine(2 * RATE, 440, RATE)], RATE) }), 'a.wav');
const [FIRST, SECOND, LENGTH] = [10_007, 200_003, 30_000];

let names;
beforeAll(() => {
  const json = execFileSync(process.execPath, [BIN, 'plugins', '--json'], { maxBuffer: 1 << 28 });
  names = JSON.parse(json).map(({ name }) => name);
});

/** The offset from `hz`, in cents, of the strongest component within a semitone and a half. */
function centsOff(samples, hz) {
  const windowed = samples.map((x, i) => x * Math.sin((Math.PI * i) / samples.length) ** 2);
  const strength = (cents) => {
    const step = (2 * Math.PI * hz * 2 ** (cents / 1200)) / RATE;
    const sum = (wave) => windowed.reduce((total, x, i) => total + x * wave(step * i), 0);
    return Math.hypot(sum(Math.cos), sum(Math.sin));
  };
  const best = (list) => list.map((c) => [strength(c), c]).sort((a, b) => b[0] - a[0])[0];
  const [, coarse] = best(Array.from({ length: 61 }, (_, i) => 5 * i - 150));
  const [peak, cents] = best(Array.from({ length: 21 }, (_, i) => coarse + i / 2 - 5));
  return { cents, share: peak / samples.length / rms(samples) };
}

test.for([
  ['hexter', 'dssi:hexter'],
  ['xsynth-dssi', 'dssi:Xsynth,program=Organ 2'],
  ['whysynth', 'dssi:WhySynth,program=FM E.Piano 3'],
  ['fluidsynth-dssi', `dssi:FluidSynth-DSSI,configure.load=${FONT},program=Church Organ`],
  ['dssi-example-plugins', 'dssi:TS'],
  ['dssi-example-plugins', 'dssi:LTS'],
  // Its string is a whole number of frames long, and one of 109 is 16 cents.
  ['dssi-example-plugins', 'dssi:karplong', 16],
  ['dssi-example-plugins', `dssi:mono_sampler,configure.load=${SAMPLE},base_pitch=69`],
  ['dssi-example-plugins', `dssi:stereo_sampler,configure.load=${SAMPLE},base_pitch=69`],
])("%s's %s plays in tune and in time", async ([debianPackage, spec, mostCents = 5], context) => {
  skipUnless(context, names.includes(spec.split(',')[0]), `needs ${debianPackage}`);
  skipUnless(context, !spec.includes(FONT) || existsSync(FONT), 'needs timgm6mb-soundfont');
  const notes = [
    [FIRST, 69, 440],
    [SECOND, 57, 220],
  ];
  const events = notes.flatMap(([frame, key]) => [
    [frame, 0x90, key, 100],
    [frame + LENGTH, 0x80, key, 64],
  ]);
  const { left, status, stderr } = await renderMidi(spec, events, SECOND + LENGTH);
  expect(status, stderr).toBe(0);
  for (const [frame, , hz] of notes) {
    const before = frame - 5000;
    const lag = left.subarray(before).findIndex((x) => Math.abs(x) > 1e-5) - 5000;
    const { cents, share } = centsOff(left.subarray(frame + 2000, frame + 22_000), hz);
    expect(Math.abs(lag), 'frames late').toBeLessThan(RATE * 0.003);
    expect(Math.abs(cents), 'cents off').toBeLessThan(mostCents);
    expect(share, 'strength of the fundamental').toBeGreaterThan(0.02);
  }
});

test('LTS, which works in steps of 16 frames, passes plugins check', async (context) => {
  skipUnless(context, names.includes('dssi:LTS'), 'needs dssi-example-plugins');
  const { status, stdout } = await runCli(['plugins', 'check', 'dssi:LTS']);
  expect(status, stdout).toBe(0);
});

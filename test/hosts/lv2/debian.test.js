import { beforeAll, expect, test } from 'vitest';
import { needs, skipUnless } from '../../support/needs.js';
import { scratch } from '../../support/scratch.js';
import { maxDifference, noise, peak, wav } from '../../support/signals.js';
import { renderMidi } from '../dssi/fixtures.js';
import { render } from '../ladspa/fixtures.js';
import { installed, survey } from './survey.js';

beforeAll(() => {
  delete process.env.LV2_PATH;
});

async function need(context, debianPackage, uri) {
  needs(context, 'lv2apply');
  const descriptor = (await installed(uri)).find((one) => one.uri === uri);
  skipUnless(context, descriptor, `needs ${debianPackage}`);
  return descriptor;
}

test.for([
  ['calf-plugins', 'http://calf.sourceforge.net/plugins/Reverb'],
  ['mda-lv2', 'http://drobilla.net/plugins/mda/Delay'],
])('%s: %s sounds as it does in lv2apply', async ([debianPackage, uri], context) => {
  const descriptor = await need(context, debianPackage, uri);
  expect(await survey(descriptor)).toEqual(['renders finite audio', 'matches lv2apply']);
});

test.for([
  ['lsp-plugins-lv2', 'http://lsp-plug.in/plugins/lv2/impulse_responses_mono', 'dry=0,cs=Left,ifn'],
  ['x42-plugins', 'http://gareus.org/oss/lv2/zeroconvolv#CfgMono', 'buffered=off,ir'],
])('%s: %s convolves with a file', async ([debianPackage, uri, keys], context) => {
  await need(context, debianPackage, uri);
  const [input, lag] = [noise(8192, 1, 0.25), 100];
  const impulse = new Float32Array(400);
  impulse[lag] = 1;
  const cwd = scratch({ 'ir.wav': wav([impulse], 44_100, 32) });
  const { samples } = await render([input], [`lv2:${uri},${keys}=ir.wav`], { cwd });
  expect(maxDifference(samples[0].subarray(lag, 8192), input.subarray(0, -lag))).toBeLessThan(1e-4);
});

test("calf-plugins' reverb rings out as if silence followed the music", async (context) => {
  const uri = 'http://calf.sourceforge.net/plugins/Reverb';
  await need(context, 'calf-plugins', uri);
  const burst = noise(10_000, 1, 0.25);
  const padded = new Float32Array(6 * 44_100);
  padded.set(burst);
  const heard = async (input) =>
    (await render([input, input], [`lv2:${uri},decay_time=0.5`])).samples[0];
  const [rung, whole] = await Promise.all([heard(burst), heard(padded)]);
  expect(peak(rung.subarray(burst.length))).toBeGreaterThan(0.01);
  expect(maxDifference(rung, whole.subarray(0, rung.length))).toBeLessThan(1e-6);
  // Only what is below -90 dB is left out, and a tail that has died adds nothing.
  expect(rung.length).toBeLessThan(padded.length);
  expect(peak(whole.subarray(rung.length))).toBeLessThanOrEqual(10 ** (-90 / 20));
  expect(whole.length).toBe(padded.length);
});

test("mda-lv2's ePiano plays a note", async (context) => {
  await need(context, 'mda-lv2', 'http://drobilla.net/plugins/mda/EPiano');
  const notes = [
    [4800, 0x90, 69, 100],
    [9600, 0x80, 69, 0],
  ];
  const { left } = await renderMidi('lv2:MDA ePiano', notes, 10_000);
  expect(peak(left.subarray(0, 4800))).toBe(0);
  expect(peak(left.subarray(4800, 9600))).toBeGreaterThan(0.02);
});

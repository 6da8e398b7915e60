import { expect, test } from 'vitest';
import { scratch } from '../support/scratch.js';
import { wav } from '../support/signals.js';
import { openView } from './view-driver.js';

test('clipping lights the lamp, and one key adds the preamp that stops it', async (context) => {
  const tone = Float32Array.from({ length: 441_000 }, (_, i) => 0.5 * Math.sin((Math.PI * i) / 50));
  const cwd = scratch({ 'a.wav': wav([tone], 44100) });
  const screen = await openView(context, 'Chain', ['a.wav', '-f', 'gain,db=9'], { cwd });
  await screen.shows(/● gain +\+3\.0 dB/);
  await screen.shows(/v adds a preamp of -3 dB.*CLIP/s);
  screen.press('v');
  await screen.shows(/● preamp +-?0\.0 dB/);
  await expect.poll(() => screen.text(), { timeout: 10_000 }).not.toMatch(/CLIP/);
  expect((await screen.ctl('chain', 'list'))[1].params[0].value).toBe(-3);
});

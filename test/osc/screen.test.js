import { cpSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../support/scratch.js';
import { sine, wav } from '../support/signals.js';
import { openView } from '../ui/view-driver.js';
import { playing } from './rig.js';

const EXAMPLES = resolve(import.meta.dirname, '../../examples');

async function openChain(context, ...specs) {
  const cwd = scratch({ 'a.wav': wav([sine(60 * 8000, 100, 8000, 0.5)], 8000) });
  // A copy, as a user would have it, with no packages near.
  for (const name of ['scope.ts', 'scope'])
    cpSync(join(EXAMPLES, name), join(cwd, name), { recursive: true });
  const args = ['a.wav', ...specs.flatMap((spec) => ['-f', spec])];
  return openView(context, 'Chain', args, { cwd });
}

/** How often the wave comes to the top of the first pane. */
const crests = (text) => text.split('\n')[1].match(/[\u2801-\u28ff]+/g)?.length;

test('the scope takes the place of the screen, draws the sound, and gives it back', async (context) => {
  const screen = await openChain(context, './scope.ts,zoom=9,time=50');
  await screen.shows('● scope');
  screen.press('e');
  await screen.shows(/50 ms .* peak -6\.\d dB/);
  await screen.until(() => crests(screen.text()) === 5);
  await screen.ctl('chain', 'set', 'scope', 'time=30');
  await screen.until(() => crests(screen.text()) === 3);
  screen.press('Up');
  await screen.shows('+12 dB');
  screen.press('C-c');
  await screen.shows(/Zoom .* 12 dB/);
  screen.press('e');
  await screen.shows('q close');
  await screen.ctl('chain', 'remove', 'scope');
  await screen.shows('The chain has no filters');
});

test('with no terminal, ctl says that the scope needs one', async () => {
  const { home } = await playing([join(EXAMPLES, 'scope.ts')], { isStopped: true });
  const { status, stderr } = await home.run('ctl', 'chain', 'ui', 'scope');
  expect([status, stderr]).toEqual([2, expect.stringContaining('needs a terminal')]);
});

test('a parameter is linked, seen to move, and freed; an instrument is added', async (context) => {
  const screen = await openChain(context, 'gain', 'lfo');
  const links = async () => (await screen.ctl('chain', 'list'))[0].links;
  await screen.shows('● gain');
  screen.press('Enter', 'm');
  await screen.shows('lfo.out');
  screen.press('Enter');
  await screen.shows('Range');
  screen.type('-20,5 dB..-10\r');
  const value = () => /db ← lfo\.out .* (-[\d.]+) dB/.exec(screen.text())?.[1];
  const first = await screen.until(value);
  await screen.until(() => value() && value() !== first);
  expect(await links()).toMatchObject({ db: { source: 'lfo.out', min: -20.5, max: -10 } });

  screen.press('m');
  await screen.shows('Link db to');
  screen.type('midi\r');
  await screen.shows('MIDI CC');
  screen.type('74/2\r');
  await screen.shows('-20.5..-10');
  screen.press('Enter');
  await screen.shows('follows midi.cc74/2');
  await screen.ctl('midi', 'cc/2', '74', '127');
  await screen.shows(/db ← midi.* -10\.0 dB/);
  screen.press('M');
  await screen.shows(/db +[─━●┼]+ +0 dB/);
  expect(await links()).toEqual({});

  screen.press('a');
  await screen.shows('Add a filter or an instrument');
  screen.type('synth\r');
  await screen.shows(/● synth.*\n ● gain/);
});

import { expect, test } from 'vitest';
import { scratch } from '../support/scratch.js';
import { song } from './song-files.js';
import { openView } from './view-driver.js';

/** The groups are declared interleaved, as a plugin's ports often are. */
const DESK = `export default {
  name: 'desk',
  params: Object.fromEntries(Array.from({ length: 300 }, (_, i) => ['p' + i, {
    label: 'Knob ' + Math.floor(i / 10) + 'k', group: 'Strip ' + 'ABCDEFGHIJ'[i % 10] + '!',
    min: 0, max: 10, step: 1, default: 0,
  }])),
  init: ({ next }) => ({ playSamples: (block) => next.playSamples(block), paramChanged() {} }),
};`;

test('300 parameters are grouped, and reached by group or by search', async (context) => {
  const cwd = scratch({ 'a.wav': song(60), 'desk.js': DESK });
  const screen = await openView(context, 'Chain', ['a.wav', '-f', './desk.js'], { cwd });
  const changed = async () => {
    const [{ params }] = await screen.ctl('chain', 'list');
    return params.filter(({ value }) => value > 0).map(({ id }) => id);
  };
  await screen.shows('Strip A!');
  screen.type('}}}{l');
  await screen.shows('Strip C!');
  await expect.poll(changed, { timeout: 30_000 }).toEqual(['p2']);
  screen.type('/');
  await screen.shows('Find a parameter of desk');
  screen.type('27k h!\r');
  await screen.shows('0 to 10');
  await screen.shows('Strip H!');
  screen.type('l');
  await expect.poll(changed, { timeout: 30_000 }).toEqual(['p2', 'p277']);
});

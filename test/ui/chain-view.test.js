import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../support/scratch.js';
import { song } from './song-files.js';
import { openView, placeOf, survivesResizing } from './view-driver.js';

const KNOBS = `export default {
  name: 'knobs',
  params: {
    cutoff: { min: 20, max: 20000, default: 200, scale: 'log', unit: 'Hz' },
    shape: { choices: ['soft', 'hard'], default: 'soft' },
    edge: { min: 0, max: 1, default: 0.5, visible: (v) => v.shape === 'hard', display: (x) => x * 100 + ' pct' },
    crash: { default: false },
    ...Object.fromEntries(Array.from({ length: 60 }, (_, i) => ['extra' + i, { default: false }])),
  },
  init: ({ next, params }) => ({
    playSamples(block) {
      if (params.crash) throw new Error('burnt out');
      return next.playSamples(block);
    },
    paramChanged() {},
    meters: () => [{ id: 'heat', label: 'Heat', value: 1, text: 'lukewarm' }],
  }),
};`;

async function openChain(context, ...specs) {
  const cwd = scratch({ 'a.wav': song(60), 'knobs.js': KNOBS, 'my, eq.txt': 'Preamp: -6 dB' });
  const args = ['a.wav', ...specs.flatMap((spec) => ['-f', spec])];
  const screen = await openView(context, 'Chain', args, { cwd });
  const chain = () => screen.ctl('chain', 'list');
  return { screen, cwd, chain, ids: async () => (await chain()).map(({ id }) => id).join() };
}

test('filters are added, moved, bypassed, saved, removed and brought back', async (context) => {
  const { screen, chain, ids } = await openChain(context);
  await screen.shows('The chain has no filters');
  for (const name of ['gain', 'peq']) {
    screen.press('a');
    await screen.shows('Add a filter');
    screen.type(`${name}\r`);
    await screen.shows(`● ${name}`);
  }
  screen.press('Enter', 'Enter');
  await screen.shows('file:');
  screen.type('my, eq.txt\r');
  await screen.shows(/(-6 dB┤|-4 dB┤.*\n +│)[\u2800-\u28ff]{20}/);
  screen.press('K', 'b');
  await screen.shows(/○ peq +bypassed.*\n ● gain/);
  screen.press('c');
  await screen.shows('Hearing dry');
  screen.press('c');
  await screen.shows('Hearing chain');
  screen.press('z');
  await screen.shows(/● peq.*\n ● gain/);
  screen.press('Z', 'B');
  await screen.shows('chain off');
  expect((await screen.ctl('status')).chainEnabled).toBe(false);

  screen.type('wlate\r');
  await screen.shows('Saved ');
  expect(existsSync(join(screen.env.XDG_CONFIG_HOME, 'chainplay/presets/late.json'))).toBe(true);
  screen.press('d', 'd');
  await screen.shows('The chain has no filters');
  screen.type('wlate\r');
  await screen.shows('Replace the preset late?');
  screen.type('n\rw./knobs.js\r');
  await screen.shows('Replace the file ./knobs.js?');
  screen.type('n\rp');
  await screen.shows('Load a preset');
  screen.press('Enter');
  await screen.shows('Loaded the preset late');
  expect(await ids()).toBe('peq,gain');
  expect((await chain())[0].bypassed).toBe(true);
});

test('u puts removed filters back, with their places, values and links', async (context) => {
  const { screen, chain, ids } = await openChain(context, 'lfo,rate=3', 'gain,db=-7', 'reverb');
  await screen.ctl('chain', 'link', 'lfo.out=gain.db:-20..0');
  const settings = async () =>
    (await chain()).map(({ id, params, links }) => [
      id,
      params.map(({ value }) => value),
      Object.values(links).map(({ source, min, max }) => [source, min, max]),
    ]);
  const before = await settings();
  expect(JSON.stringify(before)).toContain('lfo.out');
  await screen.shows('● reverb');
  screen.press('g', 'd', 'd');
  await screen.shows('Removed gain; u puts it back');
  expect(await ids()).toBe('reverb');
  screen.press('u', 'u');
  await screen.shows('Restored lfo');
  expect(await settings()).toEqual(before);
  screen.press('u');
  await screen.shows('no removed filter');
});

test('letters typed while the plugins are still being listed narrow the list', async (context) => {
  const { screen, ids } = await openChain(context, 'gain');
  await screen.shows('● gain');
  const folder = join(screen.env.XDG_CONFIG_HOME, 'chainplay/plugins');
  mkdirSync(folder, { recursive: true });
  writeFileSync(
    join(folder, 'slow.js'),
    `await new Promise((resolve) => setTimeout(resolve, 1500));
    export default { name: 'dawdle', init: ({ next }) => ({ playSamples: (b) => next.playSamples(b) }) };`,
  );
  screen.type('adawdle\r');
  await screen.shows('● dawdle');
  expect(await ids()).toBe('gain,dawdle');
});

test('parameters follow keys, typed values and the mouse', async (context) => {
  const { screen, chain } = await openChain(context, './knobs.js');
  expect(await screen.shows('Heat  lukewarm')).not.toContain('edge');
  screen.press('Enter', 'Right', 'Right', 'Right');
  await screen.shows(/cutoff .* 280 Hz/);
  screen.type('\r2,5k\r');
  await screen.shows(/cutoff .* 2500 Hz/);
  screen.type('\r5\r');
  await screen.shows('takes 20 to 20000 Hz');
  screen.press('u');
  await screen.shows(/cutoff .* 200 Hz/);

  screen.click(...placeOf(screen, '○ hard'));
  await screen.shows(/edge .* 50 pct/);
  const [x, y] = placeOf(screen, /(?<=cutoff +)━/);
  screen.type(`\x1b[<0;${x + 3};${y + 1}M\x1b[<32;80;${y + 3}M\x1b[<0;80;${y + 3}m`);
  await screen.shows(/cutoff .* 20000 Hz/);
  screen.press('G', 'Enter');
  await screen.shows(/extra59 +○ off +● on/);
  const changed = async () => (await chain())[0].params.filter((p) => p.value !== p.default);
  await screen.until(async () => (await changed()).length === 3);
  expect((await changed()).map(({ id, value }) => [id, value])).toEqual([
    ['cutoff', 20_000],
    ['shape', 'hard'],
    ['extra59', true],
  ]);
});

test('a refused edit and a fault are shown with file, line and message', async (context) => {
  const { screen, cwd } = await openChain(context, './knobs.js');
  screen.resize(200, 60);
  await screen.shows('lukewarm');
  writeFileSync(join(cwd, 'knobs.js'), '\nexport default {{');
  await screen.shows(/! knobs +edit refused.*Edit refused: .*knobs\.js:2/);
  screen.press('Enter', 'j', 'j', 'Enter');
  const text = await screen.shows(/× knobs +fault.*Bypassed: .*burnt out/);
  expect(text).toMatch(/Bypassed: .*knobs\.js:12/);
});

test("a program moves the EQ's sliders and its curve, at any size", async (context) => {
  const { screen, chain } = await openChain(context, 'eq');
  await screen.shows(/ 0 dB┤[\u2800-\u28ff]{20}/);
  screen.press('Enter', 'l');
  await screen.shows(/Program +bass/);
  await screen.until(() => !/ 0 dB┤[\u2800-\u28ff]{20}/.test(screen.text()));
  expect((await chain())[0].program).toBe('bass');
  await survivesResizing(screen, /16 kHz .*●/);
});

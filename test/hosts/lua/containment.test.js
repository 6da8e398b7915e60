import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Catalog } from '../../../src/catalog/catalog.js';
import { OFFLINE_LIMITS } from '../../../src/plugin-runtime/loaded-plugin.js';
import { liveRig } from '../../player/live-rig.js';
import { scratch } from '../../support/scratch.js';
import { config, mapping, run, STEREO } from './fixtures.js';

const unheard = { fault() {}, log() {} };
const load = (files, limits = OFFLINE_LIMITS) =>
  new Catalog(limits, unheard).load(`${scratch(files)}/f.lua`);

test.for([
  ['local x = nil + 1', 'attempt to perform arithmetic on a nil value'],
  ['error("own words")', 'own words'],
  ['error({})', 'table'],
  ['plug:getChannel(3)', 'there is no channel 3: gpConfig.numInChannels is 2'],
  ['plug:setChannel(1, { "x" })', 'entry 1 of the table is not a number'],
  [
    'local t = plug:getChannel(1); t[n + 1] = 0; plug:setChannel(1, t)',
    'setChannel was given 513 samples',
  ],
  ['plug:setParameterValue("absent", 1)', 'there is no parameter "absent"'],
  ['string.format("%d", "x")', 'bad argument #2'],
  ['require "absent"', "module 'absent' not found in /"],
  ['pcall(os.exit, 3)', 'it called os.exit'],
  ['local function f() return 1 + f() end; f()', 'stack overflow'],
  ['t, s = {}, ("x"):rep(1e6); while true do t[#t + 1] = s .. #t end', 'it needs more than 256 MB'],
])('%s is named with its line, and the audio goes on untouched', async ([line, cause]) => {
  const { samples, problem, path } = await run(`${config()}function lcProcess(n)\n${line}\nend`);
  expect(problem).toContain(`${path('f.lua')}:3: ${cause}`);
  expect(samples).toEqual(STEREO);
});

test.for([
  'while true do end',
  'while true do pcall(function() while true do end end) end',
  'coroutine.wrap(function() while true do end end)()',
  '("a"):rep(40):find(("a*"):rep(40) .. "b")',
])('%s is stopped, and a mended script plays', async (line, t) => {
  const source = `${config()}function lcProcess(n) plug:getChannel(1); ${line} end`;
  const { path, hear, seen, playUntil } = await liveRig(t, { 'f.lua': source }, (path) => ({
    filters: [path('f.lua')],
  }));
  await playUntil(() => seen.faults.length > 0);
  expect(seen.faults[0].message).toContain(`${path('f.lua')}:2: it ran for over`);
  await hear(1);
  writeFileSync(path('f.lua'), config() + mapping('x / 2'));
  await hear(0.5);
});

test('an error in the code of a timer is named with the line that made the timer', async () => {
  const { problem, path } = await run(`${config(0)}\nfrx.addTimer("absent()", 1, 0):start()`);
  expect(problem).toContain(`${path('f.lua')}:3: attempt to call a nil value (global 'absent')`);
});

test('a sample that is not a number bypasses the script', async () => {
  const { samples, problem } = await run(config() + mapping('0 / 0'));
  expect(problem).toContain('NaN');
  expect(samples).toEqual(STEREO);
});

const LONG = `${'long-'.repeat(15)}name`;
test.for([
  [{ 'f.lua': `${config()}x = = 1` }, /f\.lua:2: unexpected symbol/],
  [{ 'f.lua': `${config()}require "m"`, 'm.lua': '\n\nx = = 1' }, /\/m\.lua:3: unexpected symbol/],
  [
    { 'f.lua': `${config()}require "${LONG}"`, [`${LONG}.lua`]: 'x()' },
    `/${LONG}.lua:1: attempt to call`,
  ],
  [
    { 'f.lua': `${config()}function lcInit() plug:getChannel(1) end` },
    /:2: channels can be used only/,
  ],
  [{ 'f.lua': `${config()}plug:fft({ 1, 2, 3 }, { 1, 2, 3 })` }, /:2: fft needs .* power of two/],
  [{ 'f.lua': 'gpConfig = { type = "other" }' }, /f\.lua: gpConfig\.type is other/],
  [{ 'f.lua': config(65) }, /numInChannels is 65, not 0 to 64/],
  [
    { 'f.lua': `${config()}gpParameterSetup = { a = "x" }` },
    /gpParameterSetup\.a must be a number/,
  ],
  [{ 'f.lua': '' }, /f\.lua: it is not a plugin/],
  [{}, /f\.lua: no such file/],
])(
  'a script that cannot load is refused with the place and the cause: %#',
  async ([files, cause]) => {
    await expect(load(files)).rejects.toThrow(cause);
  },
);

test('a script that never finishes loading is refused', async () => {
  const loading = load({ 'f.lua': `${config()}while true do end` }, { blockMs: 300, setupMs: 300 });
  await expect(loading).rejects.toThrow(/f\.lua:\d: it ran for over 300 ms/);
});

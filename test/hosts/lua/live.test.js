import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { liveRig } from '../../player/live-rig.js';
import { runCli } from '../../support/cli.js';
import { scratch } from '../../support/scratch.js';
import { config, mapping } from './fixtures.js';

const withScript = (path) => ({ filters: [path('f.lua')] });
const GAIN = `${config()} gpParameterSetup = { gain = 1 }
  plug:addParameterListener("gain", "onGain")
  function onGain(id, value) gain = value; plug:setParameterDisplay(id, ("%d%%"):format(100 * value)) end
  ${mapping('x * gain')}`;

test('scripts in the plugin folder are listed by their names, and modules are not', async () => {
  const folder = scratch({
    'f.lua': `${GAIN} gpConfig.name = "My Gain"; gpConfig.info = "Louder"; require "m"`,
    'm.lua': 'plug:log("only as a module")',
    'synth.LUA': config(0, 2),
  });
  const env = { CHAINPLAY_PLUGIN_PATH: folder, LADSPA_PATH: folder };
  const { stdout, stderr } = await runCli(['plugins', '--json'], { env });
  expect(JSON.parse(stdout).filter(({ file }) => file?.startsWith(folder))).toMatchObject([
    { name: 'My Gain', kind: 'filter', description: 'Louder' },
    { name: 'synth', kind: 'instrument' },
  ]);
  expect(stderr).not.toContain('m.lua');
  const shown = await runCli(['plugins', 'show', 'f', '--json'], { env });
  expect(JSON.parse(shown.stdout).params).toMatchObject([
    { id: 'gain', min: 0, max: 1, default: 1 },
  ]);
});

test('a change is ramped, and shown at once in the words of the script', async (t) => {
  const { player, hear, largestStep } = await liveRig(t, { 'f.lua': GAIN }, withScript);
  expect(player.chain.list()[0].params[0].text).toBe('100%');
  await player.chain.setParams('f', { gain: 0.25 });
  expect(player.chain.list()[0].params[0].text).toBe('25%');
  await hear(0.25);
  expect(largestStep()).toBeLessThan(0.015);
});

test('the player shows the values and the texts that a script sets by itself', async (t) => {
  const source = `${GAIN} gpParameterSetup.level = 0
    frx.addTimer("plug:setParameterValue('gain', 0.1); plug:setParameterDisplay('level', 'loud')", 100, 0):start()`;
  const { player, hear } = await liveRig(t, { 'f.lua': source }, withScript);
  await hear(0.1);
  const [{ params, meters }] = player.chain.list();
  expect(params[0]).toMatchObject({ value: 0.1, text: '10%' });
  expect(meters).toMatchObject([{ id: 'level', text: 'loud' }]);
});

test('saving the script or a module is heard, and a broken save is not', async (t) => {
  const source = (sign) => `${config()} k = require "k" ${mapping(`${sign}x * k`)}`;
  const files = { 'f.lua': source(''), 'k.lua': 'return 1' };
  const { path, hear, seen, playUntil } = await liveRig(t, files, withScript);
  writeFileSync(path('k.lua'), 'return 0.5');
  await hear(0.5);
  writeFileSync(path('f.lua'), source('-'));
  await hear(-0.5);
  writeFileSync(path('k.lua'), 'return return');
  await playUntil(() => seen.faults.length > 0);
  expect(seen.faults[0].message).toContain(`${path('k.lua')}:1: `);
  await hear(-0.5);
  writeFileSync(path('k.lua'), 'return 0.25');
  await hear(-0.25);
});

test('a module that is first required while playing is watched too', async (t) => {
  const files = { 'f.lua': config() + mapping('x * require "k"'), 'k.lua': 'return 0.5' };
  const { path, hear } = await liveRig(t, files, withScript);
  await hear(0.5);
  writeFileSync(path('k.lua'), 'return 0.25');
  await hear(0.25);
});

test('persistent data comes back from a preset as strings, byte for byte', async (t) => {
  const source = `${config()} gain = 1
    function lcOnSave() plug:setPersistUserData("k", { 0.5, "\\255\\0é" }); error("only a warning") end
    function lcOnLoad()
      local data = plug:getPersistUserData("k")
      if data[1] == "0.5" and data[2] == "\\255\\0é" and #plug:getPersistUserData("other") == 0 then gain = 0.5 end
    end ${mapping('x * gain')}`;
  const { path, player, hear, seen } = await liveRig(t, { 'f.lua': source }, withScript);
  await player.chain.savePreset(path('p.json'));
  expect(JSON.parse(readFileSync(path('p.json'))).filters[0].state.userData.k[0]).toBe('0.5');
  await player.chain.remove('f');
  await player.chain.loadPreset(path('p.json'));
  await hear(0.5);
  expect(seen.faults).toEqual([]);
  expect(seen.log.map(({ text }) => text).join()).toContain('only a warning');
});

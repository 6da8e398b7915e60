// Whole processes, from start to exit, rendering five minutes of stereo through a Lua script.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { noise, wav } from '../test/support/signals.js';
import { CHAINPLAY, SAMPLE_RATE } from './support/material.js';
import { timeCommand } from './support/race.js';

const SECONDS = 300;
const REPEATS = 3;
const BODIES = {
  'a stereo gain': `
    local l, r, gain = frx.plug:getChannel(1), frx.plug:getChannel(2), gpParameterSetup.gain
    for i = 1, n do l[i] = l[i] * gain; r[i] = r[i] * gain end`,
  'a stereo gain with globals and math.min': `
    l, r, gain = frx.plug:getChannel(1), frx.plug:getChannel(2), gpParameterSetup.gain
    for i = 1, n do l[i] = math.min(1, l[i] * gain); r[i] = math.min(1, r[i] * gain) end`,
};

const scriptOf = (body) => `
  gpConfig = { type = "frx_lua_plugin", numInChannels = 2, numOutChannels = 2 }
  gpParameterSetup = { gain = 0.5 }
  function lcProcess(n) ${body}
    frx.plug:setChannel(1, l); frx.plug:setChannel(2, r)
  end`;

export default async function lua() {
  const folder = mkdtempSync(join(tmpdir(), 'chainplay-bench-'));
  const command = [...CHAINPLAY, 'render', 'noise.wav', '-f', 'gain.lua', '-o', '-'];
  try {
    const channel = noise(SECONDS * SAMPLE_RATE);
    writeFileSync(join(folder, 'noise.wav'), wav([channel, channel], SAMPLE_RATE));
    return Object.entries(BODIES).map(([name, body]) => {
      writeFileSync(join(folder, 'gain.lua'), scriptOf(body));
      const times = Array.from({ length: REPEATS }, () => timeCommand(command, folder));
      return {
        name: `render ${SECONDS} s through Lua, ${name}`,
        value: SECONDS / times.sort((a, b) => a - b)[REPEATS >> 1],
        unit: '× real time',
        note: `median of ${REPEATS}`,
      };
    });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

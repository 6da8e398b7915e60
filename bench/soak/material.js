import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { wav } from '../../test/support/signals.js';
import {
  CHAINPLAY,
  roomResponse,
  SAMPLE_RATE,
  writeBands,
  writeMusic,
} from '../support/material.js';
import { timeCommand } from '../support/race.js';

export const LADSPA = 'ladspa:filter:lpf,cutoff_frequency=8000';
export const LV2 = 'lv2:http://gareus.org/oss/lv2/balance';
export const FFMPEG = 'ffmpeg,graph=highpass=f=40';
export const SEND = 'send,preset=./wet.json,level=-12';

/** A Web Audio gain, which runs the statement `each` on every block. */
export const worklet = (each = '') => `
registerProcessor('level', class extends AudioWorkletProcessor {
  static parameterDescriptors = [{ name: 'level', defaultValue: 0.9, minValue: 0, maxValue: 1 }];
  process([input], [output], { level }) {
    ${each}
    for (let c = 0; c < input.length; c++)
      for (let i = 0; i < input[c].length; i++) output[c][i] = input[c][i] * level[0];
    return true;
  }
});
`;

/** A preset of one filter. */
const preset = (plugin) => JSON.stringify({ version: 1, filters: [{ plugin }] });

/** A Lua gain, which runs the statement `each` on every block. */
export const luaFilter = (each = '') => `
gpConfig = { type = "frx_lua_plugin", name = "level", numInChannels = 2, numOutChannels = 2 }
gpParameterSetup = { level = 0.9 }
function lcProcess(frames)
  ${each}
  for channel = 1, 2 do
    local samples = frx.plug:getChannel(channel)
    for i = 1, frames do samples[i] = samples[i] * gpParameterSetup.level end
    frx.plug:setChannel(channel, samples)
  end
end
`;

export const room = (taps, seed) =>
  wav([roomResponse(taps, seed), roomResponse(taps, seed + 1)], SAMPLE_RATE, 32);

export const render = (folder, ...words) => timeCommand([...CHAINPLAY, 'render', ...words], folder);

/** Writes music.flac, music.mp3, bands.txt, room.wav, level.lua, worklet.js and wet.json. */
export function writeMaterial(folder, { seconds, taps, seed }) {
  writeMusic(folder, seconds);
  render(folder, 'music.flac', '-o', 'music.mp3');
  writeBands(folder);
  writeFileSync(join(folder, 'room.wav'), room(taps, seed));
  writeFileSync(join(folder, 'level.lua'), luaFilter());
  writeFileSync(join(folder, 'worklet.js'), worklet());
  writeFileSync(join(folder, 'wet.json'), preset('echo'));
}

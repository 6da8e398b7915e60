import { expect } from 'vitest';
import { rendered } from '../../player/rig.js';
import { noise, wav } from '../../support/signals.js';

export const STEREO = [noise(3000, 1), noise(3000, 2)];

/** The first line of a script. */
export const config = (inputs = 2, outputs = inputs) =>
  `gpConfig = { type = "frx_lua_plugin", numInChannels = ${inputs}, numOutChannels = ${outputs} }; plug = frx.plug\n`;

/** An `lcProcess` that sets each sample `x` of each channel `c` to `expression`. */
export const mapping = (expression, channels = 2) => `
function lcProcess(n)
  for c = 1, ${channels} do
    local samples = plug:getChannel(c)
    for i, x in ipairs(samples) do samples[i] = ${expression} end
    plug:setChannel(c, samples)
  end
end
`;

/** Renders `audio` through f.lua. `lines` is the log's text, and `problem` the first fault's. */
export async function run(source, { audio = STEREO, settings = '', files, input, options } = {}) {
  const result = await rendered(
    { 'f.lua': source, 'in.wav': wav(audio, 44_100, 32), ...files },
    [input ?? 'in.wav'],
    (path) => ({ filters: [path('f.lua') + settings], ...options?.(path) }),
  );
  const lines = result.log.map(({ text }) => text);
  return { ...result, lines, problem: result.faults[0]?.message };
}

/** What a script with no audio prints. */
export async function printed(source, options) {
  const { lines, faults } = await run(config(0) + source, options);
  expect(faults).toEqual([]);
  return lines;
}

export const scaled = (audio, gain) => audio.map((channel) => channel.map((x) => x * gain));

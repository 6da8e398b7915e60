import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { runCli } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { deinterleave, maxDifference, wav } from '../support/signals.js';
import { filterThat, runsIn, SONG, TAPE_OUTPUT, WHOLE_SONG } from './fixtures.js';

const TREMOLO = fileURLToPath(new URL('../../examples/tremolo.ts', import.meta.url));

/** Reads "LEVEL" and then one byte a frame. */
const LEVEL_DECODER = `
import { defineDecoder } from 'chainplay/plugin';
export default defineDecoder({
  kind: 'decoder',
  name: 'level',
  probe: (source): number => (Buffer.from(source.head).toString('latin1', 0, 5) === 'LEVEL' ? 1 : 0),
  init({ source }) {
    let position: number = 5;
    return {
      format: { sampleRate: 8000, channels: 1 },
      async read([channel]) {
        const bytes = new Uint8Array(channel.length);
        const count = await source.read(bytes, position);
        position += count;
        for (let i = 0; i < count; i++) channel[i] = bytes[i] / 256;
        return count;
      },
    };
  },
});`;
const PLUGINS = {
  'level.ts': LEVEL_DECODER,
  'lift.mjs': filterThat(
    'lift',
    'block.samples[0].forEach((v, i, all) => { all[i] = v + 0.125; })',
  ),
  'half.js': filterThat('half', 'block.samples[0].forEach((v, i, all) => { all[i] = v / 2; })'),
  'tape.js': TAPE_OUTPUT,
};

async function playLevels(args, files, env) {
  const cwd = scratch({ ...files, 'song.lvl': Buffer.from([...Buffer.from('LEVEL'), 0, 64, 128]) });
  const result = await runCli(['song.lvl', ...args.split(' ')], { cwd, env });
  expect([result.status, result.stderr]).toEqual([0, expect.stringMatching(/^Playing song.*\n$/)]);
  return [...deinterleave(readFileSync(join(cwd, 'tape.raw')), 1)[0]];
}

test('a decoder, filters and an output load by path, and the filters run in order', async () => {
  const args = '--decoder ./level.ts -f ./lift.mjs -f half.js --output ./tape.js';
  expect(await playLevels(args, PLUGINS)).toEqual([0.0625, 0.1875, 0.3125]);
});

test('they load by name from the plugin folder, where a decoder needs no flag', async () => {
  const files = Object.entries(PLUGINS).map(([name, text]) => [`chainplay/plugins/${name}`, text]);
  const env = { XDG_CONFIG_HOME: scratch(Object.fromEntries(files)) };
  expect(await playLevels('-f half -f lift --output tape', {}, env)).toEqual([0.125, 0.25, 0.375]);
});

test('they load by name from CHAINPLAY_PLUGIN_PATH', async () => {
  const env = { CHAINPLAY_PLUGIN_PATH: scratch(PLUGINS) };
  expect(await playLevels('-f half --output tape', {}, env)).toEqual([0, 0.125, 0.25]);
});

test("a filter's prints go to stderr under its name, never into the audio", async () => {
  const talker = filterThat('talker', 'console.log("hello"); host.log.warn("careful")');
  const cwd = scratch({ 'song.wav': SONG, 'talker.js': talker });
  const result = await runCli(['render', 'song.wav', '-f', './talker.js', '-o', '-'], { cwd });
  expect(result.stderr).toContain('talker: hello\ntalker: warning: careful\n');
  expect([result.status, runsIn(result.bytes)]).toEqual([0, [WHOLE_SONG]]);
});

test('the example tremolo follows a raised cosine', async () => {
  const cwd = scratch({ 'flat.wav': wav([new Float32Array(8000).fill(0.5)], 8000) });
  const spec = `${TREMOLO.replaceAll(',', '\\,')},rate=3,depth=1`;
  const { bytes } = await runCli(['render', 'flat.wav', '-f', spec, '-o', '-'], { cwd });
  const expected = Array.from(
    { length: 8000 },
    (_, i) => Math.cos((3 * Math.PI * i) / 8000) ** 2 / 2,
  );
  expect(maxDifference(deinterleave(bytes, 1)[0], expected)).toBeLessThan(1e-6);
});

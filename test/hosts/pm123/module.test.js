import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { rendered } from '../../player/rig.js';
import { conformance } from '../../support/conformance.js';
import { scratch } from '../../support/scratch.js';
import { maxDifference, noise, sine, wav } from '../../support/signals.js';

const EVERY_LEVEL = Float32Array.from({ length: 65_536 }, (_, i) => i / 32_768 - 1);
const STEREO = [noise(9000, 1), noise(9000, 2)];
const FORWARD = 'f.p.output_play_samples(f.p.a, format, buf, len, posmarker)';
const PLAY = '(f, format, buf, len, posmarker)';

const filter = (body, init = 'return 0') => `
  export function filter_init(f, params) { f.p = params; ${init} }
  export function filter_play_samples${PLAY} { ${body} }
  export function filter_uninit(f) { f.p.info_display('uninit'); return true }`;

async function run(source, audio = STEREO, bits = 16) {
  const files = { 'f.js': source, 'in.wav': wav(audio, 44_100, bits) };
  const result = await rendered(files, ['in.wav'], (path) => ({ filters: [path('f.js')] }));
  return {
    ...result,
    lines: result.log.map(({ text }) => text),
    problem: result.faults[0]?.message,
  };
}

conformance(() => {
  const lagging = filter(`const s = new Int16Array(buf.buffer, 0, len / 2);
    for (let i = 0; i < s.length; i++) s[i] = f.last = (s[i] + (f.last ?? 0)) / 2 | 0;
    return ${FORWARD}`);
  return `${scratch({ 'f.js': lagging })}/f.js`;
});

test('every 16-bit level passes bit for bit, in any number of channels', async () => {
  const audio = [EVERY_LEVEL, EVERY_LEVEL.toReversed(), noise(65_536)];
  const { samples, lines } = await run(filter(`return ${FORWARD}`), audio);
  expect(samples.map((channel, c) => maxDifference(channel, audio[c]))).toEqual([0, 0, 0]);
  expect(lines).toEqual(['uninit']);
});

test('input past full scale clips', async () => {
  const { samples } = await run(
    filter(`return ${FORWARD}`),
    [Float32Array.of(1, 1.5, -1.5, 300.1)],
    32,
  );
  expect([...samples[0]]).toEqual([32_767 / 32_768, 32_767 / 32_768, -1, 32_767 / 32_768]);
});

test('the example swaps left and right', async () => {
  const example = resolve(import.meta.dirname, '../../../examples/pm123-swap.ts');
  const { samples } = await rendered({ 'in.wav': wav(STEREO) }, ['in.wav'], { filters: [example] });
  expect(samples).toEqual([STEREO[1], STEREO[0]]);
});

test('it is given the format, lengths in bytes and markers in milliseconds', async () => {
  const { lines } = await run(
    filter(
      `f.p.info_display(JSON.stringify([format, len, buf.length, posmarker, f.p.audio_buffersize])); return ${FORWARD}`,
    ),
  );
  let frames = 0;
  for (const [format, len, length, posmarker, most] of lines
    .slice(0, -1)
    .map((line) => JSON.parse(line))) {
    expect(format).toEqual({ size: 20, samplerate: 44_100, channels: 2, bits: 16, format: 1 });
    expect([length, posmarker, len <= most]).toEqual([len, Math.round(frames / 44.1), true]);
    frames += len / 4;
  }
  expect(frames).toBe(9000);
});

test.for([
  ['takes part of a frame at a time', filter(`len = Math.min(len, 1001); return ${FORWARD}`)],
  [
    'forwards an Int16Array',
    filter(`buf = Int16Array.from(new Int16Array(buf.buffer, 0, len / 2)); return ${FORWARD}`),
  ],
  [
    'is a default export',
    `export default { filter_init(f, p) { this.p = p }, filter_play_samples${PLAY} { f = this; return ${FORWARD} } }`,
  ],
  [
    'is CommonJS',
    `exports.filter_init = (f, p) => { f.p = p; return 0 }; exports.filter_play_samples = ${PLAY} => ${FORWARD}`,
  ],
  [
    'returns its state',
    `export const filter_init = (p) => ({ p }), filter_play_samples = ${PLAY} => ${FORWARD}`,
  ],
  [
    'stores its state in f.value',
    `export const filter_init = (f, p) => { f.value = { p }; return 0 }, filter_play_samples = ${PLAY} => ${FORWARD}`,
  ],
])('a filter that %s works', async ([, source]) => {
  expect(await run(source)).toMatchObject({ samples: STEREO, faults: [] });
});

test('audio that it writes in another format is brought back to that of the stream', async () => {
  const tone = sine(9000, 440);
  const halved = `const all = new Int16Array(buf.buffer, 0, len / 2);
    buf = all.filter((_, i) => i % 4 === 0); len = buf.byteLength;
    format = { ...format, channels: 1, samplerate: 22050 }; return ${FORWARD}`;
  const { samples } = await run(filter(halved), [tone, tone]);
  expect(samples[1].length).toBe(9000);
  expect(maxDifference(samples[1].subarray(500, -500), tone.subarray(500, -500))).toBeLessThan(
    1e-4,
  );
});

test.for([
  [filter('return 0'), 'filter_play_samples returned 0', ['uninit']],
  [filter(FORWARD), 'filter_play_samples returned undefined', ['uninit']],
  [filter('throw new Error("own words")'), 'f.js:3:', ['uninit']],
  [filter(`len += 4; return ${FORWARD}`), 'was given a len of', ['uninit']],
  [
    filter('return f.p.output_play_samples(format, buf, len, posmarker)'),
    'must be params.a',
    ['uninit'],
  ],
  [
    filter('return len', 'params.error_display("why"); return 5'),
    'filter_init returned 5',
    ['why'],
  ],
])('a failure bypasses it, with the cause: %#', async ([source, cause, lines]) => {
  expect(await run(source)).toMatchObject({
    samples: STEREO,
    problem: expect.stringContaining(cause),
    lines,
  });
});

test('audio that it holds at the end comes out, with the silence in it and no more', async () => {
  const audio = STEREO.map((channel) => channel.slice().fill(0, 8800));
  const chunked = filter(`const taken = len;
    f.held = Buffer.concat([f.held ?? Buffer.alloc(0), buf]);
    len = f.held.length - (f.held.length % 28000);
    [buf, f.held] = [f.held.subarray(0, len), f.held.subarray(len)];
    if (len > 0) ${FORWARD};
    return taken`);
  expect(await run(chunked, audio)).toMatchObject({ samples: audio, faults: [] });
});

test('audio in its delay line comes out at the end', async () => {
  const delaying = filter(`const all = Buffer.concat([f.line ?? Buffer.alloc(400), buf]);
    [buf, f.line] = [all.subarray(0, len), all.subarray(len)];
    return ${FORWARD}`);
  const { samples } = await run(delaying);
  expect(samples.map((channel) => channel.slice(100))).toEqual(STEREO);
});

test('a module that lacks a function is refused', async () => {
  await expect(run('export const filter_init = () => 0')).rejects.toThrow(
    'exports no filter_play_samples',
  );
});

import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
// The filter starts a thread, which needs compiled files.
import ffmpeg from '../../dist/filters/ffmpeg.js';
import { parseSpec } from '../../src/plugin-runtime/spec.js';
import { findFfmpeg } from '../../src/system/ffmpeg.js';
import { RATE, rig } from '../chain/rig.js';
import { scriptedFfmpeg } from '../support/ffmpeg.js';
import { scratch } from '../support/scratch.js';
import { deinterleave, maxDifference, noise } from '../support/signals.js';

const { path: FFMPEG } = findFfmpeg();
const music = (seconds) => [1, 2].map((seed) => noise(seconds * RATE, seed, 0.2));

function reference(graph, [left, right], channels) {
  const input = new Float32Array(2 * left.length).map((_, i) => (i % 2 ? right : left)[i >> 1]);
  const args = `-v error -f f32le -ar ${RATE} -ac 2 -i - -af ${graph} -f f32le -`.split(' ');
  return deinterleave(execFileSync(FFMPEG, args, { input, maxBuffer: 2 ** 28 }), channels);
}

async function graphRig(graph, { isLive = false, program = FFMPEG } = {}) {
  const host = { isLive, ffmpeg: async () => program, log: console };
  const init = (context) => ffmpeg.init({ ...context, params: { graph }, host });
  const made = await rig({ name: 'ffmpeg', init });
  onTestFinished(() => made.chain.close());
  return made;
}

function joined(blocks, channel) {
  const samples = new Float32Array(blocks.reduce((sum, { frames }) => sum + frames, 0));
  let at = 0;
  for (const block of blocks) {
    samples.set(block.samples[channel], at);
    at += block.frames;
  }
  return samples;
}

test.for([
  ['highpass=f=200,aecho=0.8:0.9:100:0.3', 1, RATE, 2, 1],
  ['loudnorm', 4, 192_000, 2, 1],
  ['dynaudnorm=g=7', 5, RATE, 2, 1],
  ['pan=mono|c0=c1,aresample=48000', 1, 48_000, 1, 1],
  ['atempo=1.25', 4, RATE, 2, 1.25],
])('%s plays as ffmpeg gives it, at the true position', async (row) => {
  const [graph, seconds, sampleRate, channels, speed] = row;
  const input = music(seconds);
  const { chain, play, blocks, format, failures } = await graphRig(graph, { isLive: true });
  play(input);
  while (chain.drain(1024));
  expect(failures).toEqual([]);
  expect(format).toEqual({ sampleRate, channels });
  reference(graph, input, channels).forEach((expected, c) => {
    expect(joined(blocks, c).length).toBe(expected.length);
    expect(maxDifference(joined(blocks, c), expected)).toBe(0);
  });
  let frame = 0;
  for (const { marker, frames } of blocks) {
    const due = (frame * speed) / sampleRate;
    if (due < seconds - 0.1) expect(marker).toBeCloseTo(due, 2);
    frame += frames;
  }
});

test('after a seek, nothing is left of the audio before it', async () => {
  const graph = 'aecho=0.8:0.9:100:0.3';
  const input = music(1);
  const { chain, play, render, blocks, format } = await graphRig(graph);
  play(input);
  await chain.open(format);
  blocks.length = 0;
  const [left] = render(input, { from: RATE / 2 });
  const rest = input.map((channel) => channel.subarray(RATE / 2));
  expect(maxDifference(left, reference(graph, rest, 2)[0])).toBe(0);
  expect(blocks[0].marker).toBe(0.5);
});

test("a wrong graph gives ffmpeg's reason, and the music plays without it", async () => {
  const input = music(0.1);
  const { render, failures } = await graphRig('volume=2,nosuch');
  expect(failures[0].cause).toMatch(/^No such filter: 'nosuch'/);
  expect(render(input)).toEqual(input);
});

test.skipIf(process.platform === 'win32')('when ffmpeg dies, no frame is lost', async () => {
  const pidFile = join(scratch(), 'pid');
  const note = `case "$*" in *flush_packets*) echo $$ > ${pidFile};; esac`;
  const program = scriptedFfmpeg(`${note}\nexec ${FFMPEG} "$@"`);
  const input = music(5);
  const { play, render, failures } = await graphRig('anull', { program });
  play(input, { to: 2 * RATE });
  process.kill(Number(readFileSync(pidFile, 'utf8')), 'SIGKILL');
  const [left] = render(input, { from: 2 * RATE });
  expect(failures[0].cause).toBe('ffmpeg was ended by SIGKILL');
  expect(left.length).toBe(5 * RATE);
  expect(maxDifference(left, input[0])).toBe(0);
});

test.for([
  ['ffmpeg,graph=highpass=f=80,loudnorm', 'highpass=f=80,loudnorm', undefined],
  ['ffmpeg,graph=highpass=f=80\\,loudnorm,id=a', 'highpass=f=80,loudnorm', 'a'],
  [
    'ffmpeg,id=a,graph=volume=if(gt(t\\,1)\\,1\\,0),anull',
    'volume=if(gt(t\\,1)\\,1\\,0),anull',
    'a',
  ],
])('the SPEC %s keeps the commas of its graph', ([text, graph, id]) => {
  const spec = parseSpec(text);
  expect([{ ...spec.settings }, spec.id]).toEqual([{ graph }, id]);
});

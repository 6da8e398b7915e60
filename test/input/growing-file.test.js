import { execFileSync } from 'node:child_process';
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Catalog } from '../../dist/src/catalog/catalog.js';
import { Decoders } from '../../dist/src/input/decoders.js';
import { openEntry } from '../../dist/src/input/open-entry.js';
import { OFFLINE_LIMITS } from '../../dist/src/plugin-runtime/loaded-plugin.js';
import { needs } from '../support/needs.js';
import { scratch } from '../support/scratch.js';
import { maxDifference, sine, wav } from '../support/signals.js';
import { until } from '../support/sound-server.js';

const RATE = 44_100;
const tone = (seconds) => wav([sine(seconds * RATE, 440), sine(seconds * RATE, 617)], RATE);

/** Opens `path` as the player does. `rest` takes the audio to its end, and gives the left channel. */
async function open(path) {
  const faults = [];
  const reporter = { fault: ({ message }) => faults.push(message), log() {} };
  const decoders = await Decoders.load(new Catalog(OFFLINE_LIMITS, reporter), [], reporter);
  let wake = () => {};
  const reader = await openEntry(
    { cursor: { item: { entry: { path } } }, seconds: 0, signal: new AbortController().signal },
    {
      ...{ decoders, reporter, mixing: { replayGain: 'off' }, chainEditor: {} },
      ...{ extraSeconds: () => 0, onProgress: () => wake() },
    },
  );
  onTestFinished(() => reader.close());
  async function rest() {
    const parts = [];
    for (const { audio } = reader; ; ) {
      // A player, too, keeps some audio in hand.
      const frames = reader.isComplete ? audio.length : Math.max(0, audio.length - RATE / 2);
      parts.push(Buffer.from(audio.channels[0].slice(audio.start, audio.start + frames).buffer));
      if (reader.isComplete) return new Float32Array(new Uint8Array(Buffer.concat(parts)).buffer);
      reader.consume(frames);
      await new Promise((resolve) => {
        wake = resolve;
      });
    }
  }
  return { reader, faults, rest };
}

test.for([
  ['wav', 0],
  ['flac', 0],
  ['mp3', 1e-4],
  ['ogg', 1e-4],
])('a .%s file that is still being copied plays whole', async ([extension, tolerance], context) => {
  needs(context, 'ffmpeg');
  const cwd = scratch({ 'tone.wav': tone(20) });
  const [whole, path] = ['whole', 'copy'].map((name) => join(cwd, `${name}.${extension}`));
  execFileSync('ffmpeg', ['-v', 'error', '-i', 'tone.wav', whole], { cwd });
  const bytes = readFileSync(whole);
  const cut = Math.floor(0.6 * bytes.length);
  writeFileSync(path, bytes.subarray(0, cut));
  const { reader, faults, rest } = await open(path);
  appendFileSync(path, bytes.subarray(cut));
  const [heard, expected] = await Promise.all([rest(), (await open(whole)).rest()]);
  expect([heard.length, faults]).toEqual([expected.length, []]);
  expect(maxDifference(heard, expected)).toBeLessThanOrEqual(tolerance);
  expect(reader.duration).toBeCloseTo(20, 1);
});

test('a copy that has stalled is waited for while there is audio in hand', async () => {
  const bytes = tone(4);
  const path = join(scratch({ 'a.wav': bytes.subarray(0, -8 * RATE) }), 'a.wav');
  const { reader, faults, rest } = await open(path);
  await until(() => reader.totalFrames === 2 * RATE);
  appendFileSync(path, bytes.subarray(-8 * RATE));
  expect([(await rest()).length, faults]).toEqual([4 * RATE, []]);
});

test('a file that stays short is reported as truncated', async () => {
  const path = join(scratch({ 'a.wav': tone(4).subarray(0, -8 * RATE) }), 'a.wav');
  const { faults, rest } = await open(path);
  expect([(await rest()).length, faults]).toEqual([2 * RATE, [expect.stringMatching('truncated')]]);
});

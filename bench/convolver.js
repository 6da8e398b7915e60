// The convolver as it runs live: loading a file, and blocks the size that a sound card asks for.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Catalog } from '../dist/src/catalog/catalog.js';
import { filterCode } from '../dist/src/chain-editor/filter-code.js';
import { Decoders } from '../dist/src/input/decoders.js';
import { readAudio } from '../dist/src/input/read-audio.js';
import { OFFLINE_LIMITS } from '../dist/src/plugin-runtime/loaded-plugin.js';
import { noise, wav } from '../test/support/signals.js';
import { roomResponse, SAMPLE_RATE } from './support/material.js';

const BLOCK_FRAMES = 700;
/** Longer than the longest response, whose cost grows until all of it is in use. */
const SECONDS = 120;
const FORMAT = { sampleRate: SAMPLE_RATE, channels: 2 };
const CASES = [
  { label: '65,536 taps, stereo', taps: 65_536, channels: 2, rate: SAMPLE_RATE },
  { label: '65,536 taps, stereo, resampled', taps: 65_536, channels: 2, rate: 48_000 },
  { label: '4,194,304 taps, true stereo', taps: 2 ** 22, channels: 4, rate: SAMPLE_RATE },
];

/** Starts a stopwatch that leaves out most of the time in which other processes had the core. */
function stopwatch() {
  const [startMs, startUsage] = [performance.now(), process.cpuUsage()];
  return () => {
    const { user, system } = process.cpuUsage(startUsage);
    return Math.min(performance.now() - startMs, (user + system) / 1000);
  };
}

async function load(file) {
  const reporter = { fault() {}, log() {} };
  const catalog = new Catalog(OFFLINE_LIMITS, reporter);
  const decoders = await Decoders.load(catalog, [], reporter);
  const code = filterCode(await catalog.load('convolver', 'filter'), {
    readAudio: (path, maxFrames) => readAudio(decoders, path, maxFrames),
    reporter,
    watch() {},
  });
  const { host } = code.createScope('convolver', console.error);
  const next = { playSamples: ({ frames }) => frames };
  let [heldMs, turn] = [0, stopwatch()];
  const lap = () => {
    heldMs = Math.max(heldMs, turn());
    turn = stopwatch();
  };
  const timer = setInterval(lap, 1);
  const startMs = performance.now();
  try {
    const instance = await code.filter.init({
      format: FORMAT,
      maxFrames: 4096,
      next,
      params: { file },
      host,
    });
    lap();
    return { instance, loadMs: performance.now() - startMs, heldMs };
  } finally {
    clearInterval(timer);
  }
}

function blockTimesMs(instance) {
  const source = noise(BLOCK_FRAMES);
  const samples = [source.slice(), source.slice()];
  return Array.from({ length: (SECONDS * SAMPLE_RATE) / BLOCK_FRAMES }, () => {
    for (const channel of samples) channel.set(source);
    const elapsedMs = stopwatch();
    instance.playSamples({ format: FORMAT, samples, frames: BLOCK_FRAMES, marker: 0 });
    return elapsedMs();
  });
}

export default async function convolver() {
  const folder = mkdtempSync(join(tmpdir(), 'chainplay-bench-'));
  const file = join(folder, 'room.wav');
  const rows = [];
  try {
    for (const { label, taps, channels, rate } of CASES) {
      const responses = Array.from({ length: channels }, (_, c) => roomResponse(taps, c + 1));
      writeFileSync(file, wav(responses, rate, 32));
      // A reload finds the code loaded and warm.
      await load(file);
      const { instance, loadMs, heldMs } = await load(file);
      const times = blockTimesMs(instance);
      const share = times.reduce((sum, ms) => sum + ms) / (SECONDS * 1000);
      rows.push(
        {
          name: `convolver, ${label}: reload`,
          value: loadMs,
          unit: 'ms',
          note: `holds the thread for at most ${heldMs.toFixed(1)} ms`,
        },
        {
          name: `convolver, ${label}: playing`,
          value: 100 * share,
          unit: '% of a core',
          note: `slowest ${BLOCK_FRAMES}-frame block ${Math.max(...times).toFixed(1)} ms`,
        },
      );
    }
    return rows;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { linkSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { writePlaylist } from '../dist/src/playlist/write.js';

const BIN = fileURLToPath(new URL('../bin/chainplay.js', import.meta.url));
const INPUTS = new URL('../dist/src/playlist/inputs.js', import.meta.url).href;
const [ALBUMS, TRACKS] = [500, 20];

const FIRST_BLOCK_OUTPUT = `export default {
  kind: 'output',
  name: 'first-block',
  init: () => ({
    room: () => 4096,
    delay: () => 0,
    playSamples({ frames }) {
      process.stdout.write('sound\\n');
      return frames;
    },
    pause() {}, resume() {}, flush() {}, async drain() {},
  }),
};`;

const EXPAND = `import { monitorEventLoopDelay } from 'node:perf_hooks';
import { expandInputs } from '${INPUTS}';
import { peakBytes } from '${new URL('support/peak.js', import.meta.url)}';
const delay = monitorEventLoopDelay({ resolution: 1 });
const [startMs, startBytes, kept] = [performance.now(), process.memoryUsage.rss(), []];
const onProblem = (_, message) => { throw new Error(message); };
delay.enable();
for await (const batch of expandInputs([process.argv[1]], { onProblem })) kept.push(batch);
console.log(JSON.stringify({
  ms: performance.now() - startMs,
  mb: (peakBytes() - startBytes) / 1e6,
  stallMs: delay.percentile(99) / 1e6,
  worstMs: delay.max / 1e6,
  found: kept.flat().filter(({ missing }) => !missing).length,
}));`;

/** 10,000 names for one second of sound. */
function makeCollection(folder) {
  const wav = Buffer.alloc(44 + 176400, 1);
  wav.write('RIFF....WAVEfmt ');
  Buffer.from('100000000100020044ac000010b102000400100064617461', 'hex').copy(wav, 16);
  wav.writeUInt32LE(wav.length - 8, 4);
  wav.writeUInt32LE(wav.length - 44, 40);
  writeFileSync(join(folder, 'sound.wav'), wav);
  return Array.from({ length: ALBUMS * TRACKS }, (_, i) => {
    const album = join(folder, `Album ${Math.floor(i / TRACKS)}`);
    if (i % TRACKS === 0) mkdirSync(album);
    const path = join(album, `${i % TRACKS} Song.wav`);
    linkSync(join(folder, 'sound.wav'), path);
    return { path, title: `Song ${i}`, duration: 1 };
  });
}

async function firstSoundMs(folder, list) {
  const args = [BIN, list, '--no-ui', '--output', join(folder, 'first-block.mjs')];
  const homes = ['CONFIG_HOME', 'STATE_HOME', 'DATA_HOME', 'CACHE_HOME', 'RUNTIME_DIR'];
  const own = Object.fromEntries(homes.map((name) => [`XDG_${name}`, folder]));
  const env = { ...process.env, ...own, CHAINPLAY_SOCKET: join(folder, 'socket') };
  const startMs = performance.now();
  const child = spawn(process.execPath, args, { env, stdio: ['ignore', 'pipe', 'ignore'] });
  const closed = once(child, 'close');
  const [heard] = await Promise.race([once(child.stdout, 'data'), closed]);
  const ms = performance.now() - startMs;
  child.kill('SIGKILL');
  await closed;
  if (!String(heard).startsWith('sound')) throw new Error(`${list} made no sound`);
  return ms;
}

export default async function lists() {
  const folder = mkdtempSync(join(tmpdir(), 'chainplay-bench-'));
  const results = [];
  const add = (name, value, unit, note) =>
    results.push({ name, value: Math.round(value), unit, note });
  try {
    const songs = makeCollection(folder);
    writeFileSync(join(folder, 'first-block.mjs'), FIRST_BLOCK_OUTPUT);
    const listOf = async (count, extension) => {
      const path = join(folder, `${count}.${extension}`);
      const entries = Array.from({ length: count }, (_, i) => songs[i % songs.length]);
      await writePlaylist(path, entries, { force: true });
      return path;
    };
    for (const extension of ['m3u8', 'pls', 'xspf']) {
      const [list, times] = [await listOf(100_000, extension), []];
      for (let run = 0; run < 3; run++) times.push(await firstSoundMs(folder, list));
      const median = times.sort((a, b) => a - b)[1];
      add(
        `first sound, 100,000 entries, ${extension}`,
        median,
        'ms',
        'from process start; median of 3',
      );
    }
    for (const count of [10_000, 100_000, 1_000_000]) {
      const args = ['--input-type=module', '-e', EXPAND, await listOf(count, 'm3u8')];
      const { ms, mb, stallMs, worstMs, found } = JSON.parse(execFileSync(process.execPath, args));
      if (found !== count) throw new Error(`${found} of ${count} entries were found`);
      const name = `expand ${count.toLocaleString('en')} entries`;
      add(`${name}, time`, ms, 'ms');
      add(`${name}, memory`, mb, 'MB', 'growth of the peak resident size');
      add(
        `${name}, event-loop delay`,
        stallMs,
        'ms',
        `99th percentile; worst ${Math.round(worstMs)} ms`,
      );
    }
    return results;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

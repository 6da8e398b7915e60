// The library beside MPD's database, on the same files in the system's cache. A time runs from the
// request to the end of its answer. CHAINPLAY_BENCH_MUSIC names a folder in which the files are kept
// for the next run.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { TRACKS, writeCollection } from './support/collection.js';
import { CHAINPLAY } from './support/material.js';
import { configureMpd, updateDatabase, withMpdServer } from './support/mpd-server.js';
import { withSocketServer } from './support/socket-server.js';

const RESCANS = 3;
const WORDS = ['kalo', 'sunbe', 'torgra', 'stra', 'e', 'zzz', 'phiel'];
const PAGE = 100;

async function timed(work) {
  const startMs = performance.now();
  await work();
  return performance.now() - startMs;
}

async function median(runs, work) {
  const times = [];
  for (let i = 0; i < runs; i++) times.push(await timed(() => work(i)));
  return times.sort((a, b) => a - b)[runs >> 1];
}

/** Runs a server, and gives `use` functions that write a line to its socket and read one. */
function withServer(command, env, path, use) {
  return withSocketServer({ command, path, env }, (socket) => {
    const lines = createInterface(socket).on('error', () => {});
    const iterator = lines[Symbol.asyncIterator]();
    const read = async () => (await iterator.next()).value ?? assert(false, 'the server ended');
    return use((line) => socket.write(`${line}\n`), read);
  });
}

function assert(condition, message) {
  if (!condition) throw new Error(message);
}

function measureMpd(home, music) {
  // MPD scans as it starts, so it starts on an empty folder, and the music is linked in after.
  const folder = join(home, 'mpd-music');
  mkdirSync(folder);
  return withMpdServer(configureMpd(home, folder), async (ask) => {
    const update = () => updateDatabase(ask);
    await update();
    symlinkSync(music, join(folder, 'music'));
    const scan = await timed(update);
    assert((await ask('stats')).includes(`songs: ${TRACKS}\n`), 'mpd missed some files');
    const rescan = await median(RESCANS, update);
    const search = await median(WORDS.length, (i) =>
      ask(`search any ${WORDS[i]} window 0:${PAGE}`),
    );
    return { scan, rescan, search, queueKnown: await timed(() => ask('add music')) };
  });
}

function withPlayer(home, music, use) {
  const path = join(home, 'socket');
  const env = { PATH: process.env.PATH, HOME: home, CHAINPLAY_SOCKET: path };
  mkdirSync(join(home, '.config/chainplay'), { recursive: true });
  writeFileSync(join(home, '.config/chainplay/config.toml'), `library.folders = ["${music}"]`);
  rmSync(join(home, '.local'), { recursive: true, force: true });
  return withServer([...CHAINPLAY, 'daemon', '--output', 'null'], env, path, (write, read) => {
    async function call(method, params) {
      write(JSON.stringify({ jsonrpc: '2.0', id: 1, method, params }));
      const { result, error } = JSON.parse(await read());
      assert(!error, `${method}: ${error?.message}`);
      return result;
    }
    async function queue() {
      const ms = await timed(() => call('queue.add', { inputs: [music] }));
      assert((await call('queue.list', { count: 0 })).length === TRACKS, 'the queue is not whole');
      await call('queue.clear');
      return ms;
    }
    return use(call, queue);
  });
}

async function measureOwn(home, music) {
  const queueUnknown = await withPlayer(home, music, (_, queue) => queue());
  const times = await withPlayer(home, music, async (call, queue) => {
    const scan = await timed(() => call('library.scan'));
    assert((await call('library.status')).length === TRACKS, 'the scan missed some files');
    const rescan = await median(RESCANS, () => call('library.scan'));
    const searches = [];
    for (const query of WORDS)
      searches.push(await timed(() => call('library.search', { query, count: PAGE })));
    const [firstSearch] = searches;
    const search = searches.sort((a, b) => a - b)[WORDS.length >> 1];
    return { scan, rescan, search, firstSearch, queueKnown: await queue() };
  });
  const queueCold = await withPlayer(home, music, (_, queue) => queue());
  return { ...times, queueUnknown, queueCold };
}

export default async function library() {
  const home = mkdtempSync(join(tmpdir(), 'chainplay-bench-'));
  const music = process.env.CHAINPLAY_BENCH_MUSIC ?? join(home, 'music');
  try {
    if (!existsSync(music)) writeCollection(music);
    const hasMpd = !spawnSync('mpd', ['--version']).error;
    const mpd = hasMpd ? await measureMpd(home, music) : {};
    const own = await measureOwn(home, music);
    const row = (name, key, note) => ({
      name: `library: ${name}`,
      value: own[key],
      unit: 'ms',
      peer: mpd[key] && `MPD ${mpd[key].toFixed(0)} ms`,
      ratio: mpd[key] && own[key] / mpd[key],
      note,
    });
    const firstSearch = `the first took ${own.firstSearch.toFixed(0)} ms`;
    return [
      row(`first scan of ${TRACKS.toLocaleString('en')} files`, 'scan'),
      row('rescan with no change', 'rescan', `median of ${RESCANS}`),
      row(`search, first ${PAGE} tracks`, 'search', `median of ${WORDS.length}; ${firstSearch}`),
      row('queue the folder before any scan', 'queueUnknown'),
      row('queue the folder from the library', 'queueKnown'),
      row('the same, in a player that has just started', 'queueCold'),
    ];
  } finally {
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  }
}

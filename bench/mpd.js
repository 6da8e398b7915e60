// chainplay's MPD server beside MPD, on the files of the `library` suite. Both play meanwhile, and
// take turns to answer. A time runs from the request to the last byte of its reply.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { median, withCard } from './support/card.js';
import { TRACKS, writeCollection } from './support/collection.js';
import { CHAINPLAY, writeMusic } from './support/material.js';
import { configureMpd, updateDatabase, withMpdServer } from './support/mpd-server.js';

const WORDS = ['kalo', 'sunbe', 'torgra', 'stra', 'phiel'];
const RUNS = WORDS.length;
const MUSIC_SECONDS = 30;

const linesIn = (reply, key) => `\n${reply.toString('latin1')}`.split(`\n${key}: `).length - 1;
const field = (reply, key) => new RegExp(`^${key}: (.*)`, 'm').exec(reply)?.[1];

/** `count` gives a number on which the two servers must agree. */
const WORK = [
  {
    name: 'search any',
    command: (run) => `search any ${WORDS[run]}`,
    count: (reply) => linesIn(reply, 'file'),
  },
  {
    name: 'list album group albumartist',
    command: () => 'list album group albumartist',
    count: (reply) => linesIn(reply, 'Album'),
  },
  { name: 'listallinfo', command: () => 'listallinfo', count: (reply) => linesIn(reply, 'file') },
  {
    name: 'add everything',
    command: () => 'add ""',
    async count(_, ask) {
      const length = Number(field(await ask('status'), 'playlistlength'));
      await ask('delete 1:');
      return length;
    },
  },
];

async function measure({ name, command, count }, servers) {
  const [own, mpd] = [[], []];
  for (let run = 0; run < RUNS; run++) {
    const counts = [];
    for (const [i, ask] of servers.entries()) {
      const startMs = performance.now();
      const reply = await ask(command(run));
      [own, mpd][i].push(performance.now() - startMs);
      counts.push(await count(reply, ask));
    }
    assert(counts[0] > 1 && counts[0] === counts[1], `${name} gave ${counts.join(' and ')}`);
  }
  return {
    name: `mpd: ${name}`,
    value: median(own),
    unit: 'ms',
    peer: `MPD ${median(mpd).toFixed(0)} ms`,
    ratio: median(own) / median(mpd),
    note: `median of ${RUNS}; the first took ${own[0].toFixed(0)} ms, and MPD's ${mpd[0].toFixed(0)} ms`,
  };
}

async function race(home, env, own, mpd) {
  function underruns() {
    const [program, ...args] = [...CHAINPLAY, 'ctl', 'status', '--json'];
    const status = JSON.parse(spawnSync(program, args, { env }).stdout);
    assert.equal(status.state, 'playing');
    return status.underruns;
  }
  await mpd(`add "${join(home, 'music.flac')}"`);
  await Promise.all(
    [own, mpd].map(async (ask) => {
      for (const command of ['repeat 1', 'single 1', 'play 0']) await ask(command);
      await updateDatabase(ask);
      assert.equal(Number(field(await ask('stats'), 'songs')), TRACKS);
    }),
  );
  const before = underruns();
  const rows = [];
  for (const work of WORK) rows.push(await measure(work, [own, mpd]));
  const note = `${TRACKS.toLocaleString('en')} tracks; ${before} during the start and the scans`;
  return [
    ...rows,
    { name: 'mpd: underruns meanwhile', value: underruns() - before, unit: '', note },
  ];
}

export default async function mpd() {
  assert(!spawnSync('mpd', ['--version']).error, 'mpd is not installed');
  const home = mkdtempSync(join(tmpdir(), 'chainplay-bench-'));
  const music = process.env.CHAINPLAY_BENCH_MUSIC ?? join(home, 'music');
  try {
    if (!existsSync(music)) writeCollection(music);
    // Both servers skip a hidden folder, and their scans are kept there for the next run.
    const cache = join(music, '.scans');
    mkdirSync(cache, { recursive: true });
    writeMusic(home, MUSIC_SECONDS);
    return await withCard(home, (card) => {
      const env = { ...card.env, XDG_CACHE_HOME: cache, CHAINPLAY_SOCKET: join(home, 'socket') };
      const settings = join(env.HOME, '.config/chainplay');
      mkdirSync(settings, { recursive: true });
      writeFileSync(join(settings, 'config.toml'), `library.folders = ["${music}"]`);
      const path = join(home, 'own.socket');
      const command = [...CHAINPLAY, '--no-ui', '--mpd', path, join(home, 'music.flac')];
      return withMpdServer({ command, path, env }, (own) =>
        withMpdServer(configureMpd(home, music, cache), (peer) => race(home, env, own, peer)),
      );
    });
  } finally {
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  }
}

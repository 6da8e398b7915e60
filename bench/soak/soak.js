// Plays for a long time on a machine that is kept busy. docs/contributing/stress.md tells the method.
import { spawn } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { loadavg } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { song } from '../../test/library/music.js';
import { openTerminal } from '../../test/support/terminal.js';
import { end, withCard } from '../support/card.js';
import { SAMPLE_RATE } from '../support/material.js';
import { judge, numbersAsked } from './command.js';
import { Daemon } from './daemon.js';
import { Dice } from './dice.js';
import { errandsOf } from './errands.js';
import { Gaps } from './gaps.js';
import { Growth } from './growth.js';
import { FFMPEG, LADSPA, LV2, SEND, writeMaterial } from './material.js';
import { MpdClient } from './mpd-client.js';
import { Family } from './processes.js';

const FILTERS = [
  ...['eq,63hz=3,1000hz=-2,8000hz=2', 'convolver,file=room.wav', './level.lua', LADSPA],
  ...['peq,file=bands.txt', './worklet.js', LV2, FFMPEG, SEND],
];
const LIBRARY_TRACKS = 20_000;
const LOOK_MS = 500;
const LOOKS_A_VIEW = 20;
const LOOKS_AN_ERRAND = 2;
/** The first scan fills the library, and the later ones replace it. */
const WARM_UP_SCANS = 2;
const MIN_SCANNING = 0.8;

const { minutes, seed } = numbersAsked({ minutes: 30, seed: 1 });
const dice = new Dice(seed);

const inTurn = (list, turn) => list[turn % list.length];

function writeLibrary(root) {
  for (let i = 0; i < LIBRARY_TRACKS; i++) {
    const [artist, album] = [`Artist ${Math.floor(i / 50)}`, `Album ${Math.floor(i / 10)}`];
    const tags = { artist, album, title: `Song ${dice.below(1e6)}`, track: (i % 10) + 1 };
    mkdirSync(join(root, album), { recursive: true });
    writeFileSync(join(root, album, `${i}.wav`), song({ ...tags, seconds: 0.01 }));
  }
}

/** Plays to the end of the time, and resolves to what was seen. */
async function watch({ card, daemon, mpd, screen, signal }) {
  const tabs = await screen.shows(/\d Playing/);
  const tabOf = (name) => new RegExp(`(\\d) ${name}`).exec(tabs)[1];
  const views = ['Playing', 'Playing', 'Chain', 'Queue', 'Library', 'Playlists'].map(tabOf);
  const errands = errandsOf(daemon, mpd, dice);
  const families = [daemon.family, new Family(screen.pid(), 'screen')];
  const seen = { gaps: new Gaps(), growth: new Growth(), scans: 0, looks: 0, scanningLooks: 0 };
  const inputs = Array.from({ length: 8 }, (_, i) => (i % 2 ? 'music.mp3' : 'music.flac'));
  await daemon.call('open', { inputs });
  await card.find(card.frames, (frame) => !card.isSilent(frame), 'the first sound', 1000);
  card.onAudio = (chunk) => seen.gaps.hear(chunk);

  /** Takes one look at the processes, and gives the player its next piece of work. */
  async function step() {
    signal.throwIfAborted();
    const processes = families.flatMap((family) => family.members());
    const has = (wanted) => processes.some(({ role }) => role === wanted);
    if (!has('engine')) throw new Error(`the player died\n${daemon.printed}`);
    if (!has('screen')) throw new Error(`the screen ended\n${screen.text()}`);
    if (has('scanner')) seen.scanningLooks++;
    else {
      screen.press(tabOf('Library'));
      await screen.shows(/Scanning|Reading|\d tracks/);
      screen.press('U', dice.pick(views));
      seen.scans++;
    }
    if (++seen.looks % LOOKS_A_VIEW === 0) screen.press(inTurn(views, seen.looks / LOOKS_A_VIEW));
    if (seen.looks % LOOKS_AN_ERRAND === 0) await inTurn(errands, seen.looks / LOOKS_AN_ERRAND)();
    await sleep(LOOK_MS);
    return processes;
  }

  const startMs = performance.now();
  const isWarm = () => seen.scans > WARM_UP_SCANS && seen.looks > LOOKS_A_VIEW * views.length;
  while (!isWarm()) await step();
  console.log(`Warmed up in ${((performance.now() - startMs) / 1000).toFixed(0)} s.`);
  for (const endMs = performance.now() + minutes * 60_000; performance.now() < endMs; )
    seen.growth.note(await step());
  card.onAudio = () => {};
  return { ...seen, status: await daemon.call('status') };
}

function report({ gaps, growth, status, scans, looks, scanningLooks }) {
  const seconds = (frames) => (frames / SAMPLE_RATE).toFixed(3);
  const scanning = scanningLooks / looks;
  const rows = growth.rows();
  console.log(`Recorded ${seconds(gaps.frames)} s; load ${loadavg()[1].toFixed(1)}.`);
  console.log(`Underruns: ${status.underruns} counted, ${gaps.found.length} gaps recorded.`);
  for (const { frame, frames } of gaps.found.slice(0, 10))
    console.log(`  ${seconds(frames)} s of silence at ${seconds(frame)} s`);
  console.log(`Scans: ${scans}, running ${Math.round(100 * scanning)}% of the time.`);
  const loads = status.chain.map(({ id, load }) => `${id} ${(100 * load).toFixed(1)}%`);
  console.log(`Filters' share of real time: ${loads.join(', ')}.\n`);
  console.log('| Process | Measure | Middle third | Last third | Peak |\n|---|---|---:|---:|---:|');
  for (const { role, what, middle, last, peak } of rows) {
    const figures = [middle, last, peak].map((value) => value?.toFixed(0) ?? '');
    console.log(`| ${[role, what, ...figures].join(' | ')} |`);
  }
  console.log();
  return [
    status.underruns > 0 && 'the player counted underruns',
    gaps.found.length > 0 && 'the recording has gaps',
    gaps.frames < 0.99 * minutes * 60 * SAMPLE_RATE && 'the recording is short',
    status.state !== 'playing' && `the player is ${status.state}`,
    scanning < MIN_SCANNING && 'the library was not being scanned throughout',
    ...status.chain.map(({ id, fault }) => fault && `${id} failed: ${fault}`),
    ...rows.map(({ role, what, grows }) => grows && `the ${role}'s ${what} grow`),
  ].filter(Boolean);
}

await judge((folder, signal) => {
  console.log(`Soak: ${minutes} min, seed ${seed}.`);
  writeMaterial(folder, { seconds: 15, taps: 65_536, seed });
  return withCard(folder, async (card) => {
    writeLibrary(join(card.env.HOME, 'Music'));
    const env = { ...card.env, CHAINPLAY_SOCKET: join(folder, 'socket') };
    const mpdPath = join(folder, 'mpd.sock');
    const mpd = new MpdClient(mpdPath);
    const flags = ['--output', 'pulse', '--repeat', 'all', '--mpd', mpdPath];
    const filters = FILTERS.flatMap((spec) => ['-f', spec]);
    const daemon = await Daemon.start([...flags, ...filters], { cwd: folder, env });
    const screen = openTerminal(folder, { columns: 120, rows: 40, env });
    const busy = spawn('sh', ['-c', 'while :; do :; done'], { stdio: 'ignore' });
    try {
      screen.run([]);
      const problems = report(await watch({ card, daemon, mpd, screen, signal }));
      await daemon.quit();
      return problems;
    } finally {
      await end(busy);
      screen.close();
    }
  });
});

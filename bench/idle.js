// A player that is left alone: its CPU after start-up, its first change of volume, and a stall.
// BENCH_IDLE_SECONDS and BENCH_IDLE_TRIALS shorten the run. It reads /proc.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { numbered, wav } from '../test/support/signals.js';
import { median, withCard } from './support/card.js';
import * as listen from './support/listening.js';
import { CHAINPLAY, SAMPLE_RATE, writeMusic } from './support/material.js';
import { chainplay, mpv, withPlayer } from './support/players.js';
import { CpuMeter } from './support/proc.js';
import { isInstalled, timeCommand } from './support/race.js';

const ALONE_SECONDS = Number(process.env.BENCH_IDLE_SECONDS ?? 10);
const TRIALS = Number(process.env.BENCH_IDLE_TRIALS ?? 5);
const CPU_SECONDS = ALONE_SECONDS * TRIALS;
const START_UP_SECONDS = 5;
const STALL_MS = 300;
/** A filter that cannot be rewound, and that leaves the numbered frames as they are. */
const STATEFUL = ['-f', 'echo,level=0'];
/** Enough that no decoder reaches the end of its file during a measurement. */
const SPARE_SECONDS = 30;

/** The players play at the same time, each to a card of its own, so that they meet the same load. */
async function together(folder, file, use, flags = []) {
  const players = [
    chainplay('--output', 'pulse', ...flags),
    ...(isInstalled('mpv') ? [mpv()] : []),
  ];
  const play = (player) =>
    withCard(folder, (card) =>
      withPlayer(player, card, folder, file, async (running) => {
        await card.find(0, (frame) => !card.isSilent(frame), 'the first sound');
        return use(card, running);
      }),
    );
  return (await Promise.allSettled(players.map(play))).map(({ value, reason }) => {
    if (reason) throw reason;
    return value;
  });
}

/** Resolves to the CPU used while playing, as a percentage of one core. */
async function cpuPercent(card, { child }) {
  await sleep(1000 * START_UP_SECONDS);
  const cpu = new CpuMeter(child.pid);
  const [before, from] = [cpu.read(), card.frames];
  await sleep(1000 * CPU_SECONDS);
  const seconds = cpu.read() - before;
  let heard = 0;
  for (let frame = from; frame < card.frames; frame++) if (!card.isSilent(frame)) heard++;
  if (heard < 0.95 * CPU_SECONDS * SAMPLE_RATE) throw new Error(`${child.spawnfile} fell silent`);
  return (100 * seconds) / CPU_SECONDS;
}

/** Resolves to how many frames were not played at their time, during a stall and the next second. */
async function stall(card, child) {
  const from = card.frames - 1;
  child.kill('SIGSTOP');
  await sleep(STALL_MS);
  child.kill('SIGCONT');
  await sleep(1000);
  let wrong = 0;
  for (let frame = from + 1; frame < card.frames; frame++) {
    if (card.numberAt(frame) !== card.numberAt(frame - 1) + 1) wrong++;
  }
  return wrong;
}

async function disturbances(card, { child, control }) {
  const { volume } = await control();
  const results = { volume: [], stall: [] };
  for (let trial = 0; trial < TRIALS; trial++) {
    // The odd fraction of a second lets the trials meet every phase of a buffer.
    await sleep(1000 * ALONE_SECONDS + 97 * trial);
    results.volume.push(await listen.change(card, () => volume(50)));
    await volume(100);
    await sleep(1000 * ALONE_SECONDS);
    results.stall.push(await stall(card, child));
  }
  return results;
}

function row(name, unit, [value, theirs], note, hasRatio = true) {
  const peer = theirs === undefined ? undefined : `mpv ${Number(theirs.toPrecision(3))} ${unit}`;
  return { name, value, unit, peer, ratio: hasRatio && theirs ? value / theirs : undefined, note };
}

async function disturbanceRows(folder, chain, flags) {
  const results = await together(folder, 'numbered.flac', disturbances, flags);
  const volumes = results.map(({ volume }) => median(volume));
  const stalls = results.map(({ stall }) => Math.max(...stall));
  const alone = `after ${ALONE_SECONDS} s alone${chain}`;
  const lost = `lost or late in a stop of ${STALL_MS} ms ${alone}`;
  return [
    row(`volume change ${alone}`, 'ms', volumes, `median of ${TRIALS}; target 0.5×`),
    row(lost, 'frames', stalls, `worst of ${TRIALS}; target 0`, false),
  ];
}

async function measure(folder) {
  const rows = [];
  for (const format of ['FLAC', 'MP3']) {
    const percents = await together(folder, `music.${format.toLowerCase()}`, cpuPercent);
    const note = `all processes, over ${CPU_SECONDS} s; target 1.0×`;
    rows.push(row(`CPU to play ${format}, after start-up`, '%', percents, note));
  }
  return [
    ...rows,
    ...(await disturbanceRows(folder, '', [])),
    ...(await disturbanceRows(folder, ', with an echo', STATEFUL)),
  ];
}

export default async function idle() {
  const folder = mkdtempSync(join(tmpdir(), 'chainplay-bench-'));
  const render = (...args) => timeCommand([...CHAINPLAY, 'render', ...args], folder);
  try {
    writeMusic(folder, Math.ceil(CPU_SECONDS) + SPARE_SECONDS);
    render('music.flac', '-o', 'music.mp3');
    const frames = Math.ceil(2 * CPU_SECONDS + 3 * TRIALS + SPARE_SECONDS) * SAMPLE_RATE;
    writeFileSync(join(folder, 'numbered.wav'), wav(numbered(frames), SAMPLE_RATE));
    render('numbered.wav', '--bits', '16', '-o', 'numbered.flac');
    return await measure(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

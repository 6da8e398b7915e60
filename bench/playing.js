// What it costs to play a minute of FLAC with no screen, to a virtual sound card. It reads /proc.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { withCard } from './support/card.js';
import { silence } from './support/listening.js';
import { BANDS, SAMPLE_RATE, writeBands, writeMusic } from './support/material.js';
import { peakBytesIn } from './support/peak.js';
import { chainplay, mpv, withPlayer } from './support/players.js';
import { CpuMeter, procFile } from './support/proc.js';
import { isInstalled } from './support/race.js';

const SECONDS = 60;
const LOOK_MS = 200;

async function watch({ child, startMs }) {
  const cpu = new CpuMeter(child.pid);
  let megabytes = 0;
  while (child.exitCode === null && performance.now() - startMs < 2000 * SECONDS) {
    cpu.read();
    const peakBytes = peakBytesIn(procFile(`${child.pid}/status`)) ?? 0;
    megabytes = Math.max(megabytes, peakBytes / 1e6);
    await sleep(LOOK_MS);
  }
  if (child.exitCode !== 0) throw new Error(`${child.spawnfile} did not play to the end`);
  return { cpuSeconds: cpu.read(), megabytes, processes: cpu.processes.size };
}

function cost(player, folder) {
  return withCard(folder, async (card) => {
    const result = await withPlayer(player, card, folder, 'music.flac', watch);
    await silence(card);
    let heardFrames = 0;
    for (let frame = 0; frame < card.frames; frame++) if (!card.isSilent(frame)) heardFrames++;
    const heardSeconds = heardFrames / SAMPLE_RATE;
    if (heardSeconds < 0.99 * SECONDS) throw new Error(`only ${heardSeconds} s were heard`);
    return result;
  });
}

/** The two play at the same time, each to a card of its own, so that they meet the same load. */
async function rows(name, flags, mpvFlags, folder) {
  const players = [chainplay('--output', 'pulse', ...flags)];
  if (isInstalled('mpv')) players.push(mpv(...mpvFlags));
  const outcomes = await Promise.allSettled(players.map((player) => cost(player, folder)));
  const [ours, theirs] = outcomes.map(({ value, reason }) => {
    if (reason) throw reason;
    return value;
  });
  const row = (what, key, unit, digits, note) => ({
    name: `${what} to play ${SECONDS} s of FLAC, ${name}`,
    value: ours[key],
    unit,
    peer: theirs && `mpv ${theirs[key].toFixed(digits)} ${unit}`,
    ratio: theirs && ours[key] / theirs[key],
    note,
  });
  return [
    row('CPU', 'cpuSeconds', 's', 2, `all processes (${ours.processes})`),
    row('memory', 'megabytes', 'MB', 0, "the engine's peak; target 100 MB"),
  ];
}

export default async function playing() {
  const folder = mkdtempSync(join(tmpdir(), 'chainplay-bench-'));
  const graph = BANDS.map(({ hz, db, q }) => `equalizer=f=${hz}:t=q:w=${q}:g=${db}`);
  const mpvBands = `--af=lavfi=[aformat=fltp,${graph.join(',')}]`;
  try {
    writeMusic(folder, SECONDS);
    writeBands(folder);
    return [
      ...(await rows('no filter', [], [], folder)),
      ...(await rows('ten peaking bands', ['-f', 'peq,file=bands.txt'], [mpvBands], folder)),
    ];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

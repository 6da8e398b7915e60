// The CPU time of the screen's process in a real terminal, and how soon it draws a key press.
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { openTerminal } from '../test/support/terminal.js';
import { writeMusic } from './support/material.js';

const TRACKS = 100_000;
const SETTLE_MS = 4000;
const MEASURE_MS = 8000;
const PRESSES = 21;

/** Of all its threads. Linux tells it in nanoseconds. */
function cpuMs(pid) {
  const times = readdirSync(`/proc/${pid}/task`).map((thread) =>
    Number.parseInt(readFileSync(`/proc/${pid}/task/${thread}/schedstat`, 'utf8'), 10),
  );
  return times.reduce((sum, time) => sum + time) / 1e6;
}

async function cpuShare(screen, name) {
  const pid = screen.pid();
  await sleep(SETTLE_MS);
  const before = cpuMs(pid);
  await sleep(MEASURE_MS);
  const value = (100 * (cpuMs(pid) - before)) / MEASURE_MS;
  return { name: `screen, ${name}`, value, unit: '% of a core' };
}

/** From one end of the queue to the other, so that every row has to be fetched. */
async function jumpTime(screen) {
  const times = [];
  for (let press = 0; press < PRESSES; press++) {
    const [key, row] = press % 2 ? ['g', 'Track 2 '] : ['G', `Track ${TRACKS} `];
    const startMs = performance.now();
    screen.press(key);
    while (!screen.text().includes(row))
      if (performance.now() - startMs > 5000) throw new Error(`${row} was not drawn`);
    times.push(performance.now() - startMs);
    await sleep(50);
  }
  return {
    name: `screen, a jump across a queue of ${TRACKS.toLocaleString('en')}`,
    value: times.sort((a, b) => a - b)[PRESSES >> 1],
    unit: 'ms',
    note: 'median; includes two or more calls of tmux',
  };
}

export default async function screenSuite() {
  const folder = mkdtempSync(join(tmpdir(), 'chainplay-bench-'));
  const screen = openTerminal(folder, { env: { COLORTERM: 'truecolor' } });
  try {
    writeMusic(folder, 90);
    const list = Array.from(
      { length: TRACKS },
      (_, i) => `#EXTINF:90,Track ${i + 1}\nmusic.flac\n`,
    );
    writeFileSync(join(folder, 'list.m3u8'), `#EXTM3U\n${list.join('')}`);
    screen.run(['--output', 'null', 'list.m3u8']);
    const [, tab] = /(\d) Playing/.exec(await screen.shows(`1/${TRACKS}`));
    const results = [await jumpTime(screen)];
    screen.press(tab);
    results.push(await cpuShare(screen, 'spectrum at 80×24'));
    screen.resize(200, 60);
    results.push(await cpuShare(screen, 'spectrum at 200×60'));
    screen.press('Space');
    return [...results, await cpuShare(screen, 'paused')];
  } finally {
    screen.close();
    rmSync(folder, { recursive: true, force: true });
  }
}

// The real screen in tmux, over a large library that it scans itself. A time runs from sending a
// key until tmux has the changed screen.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { TRACKS, writeCollection } from './support/collection.js';
import { CHAINPLAY } from './support/material.js';

const PATIENCE_MS = 30 * 60_000;
const COUNT = `${TRACKS.toLocaleString('en')} tracks`;

/** tmux in control mode, which says when the screen changes and starts no process for a look. */
function terminal(home, env) {
  const words = ['-u', '-f', '/dev/null', '-S', join(home, 'tmux'), '-C', 'new', 'sh'];
  const child = spawn('tmux', words, { env, cwd: home, stdio: ['pipe', 'pipe', 'inherit'] });
  const answers = [];
  let block;
  let outputs = 0;
  createInterface(child.stdout).on('line', (line) => {
    if (/^%begin .* 1$/.test(line)) block = [];
    else if (block && /^%(end|error) /.test(line)) {
      answers.shift()(block.join('\n'));
      block = undefined;
    } else if (block) block.push(line);
    else if (line.startsWith('%output')) outputs++;
  });
  const ask = (command) =>
    new Promise((resolve) => {
      answers.push(resolve);
      child.stdin.write(`${command}\n`);
    });
  const look = () => ask('capture-pane -p -e');
  return {
    ask,
    started: once(child, 'spawn'),
    /** The milliseconds from `keys` until the screen is `isDone`; by default, until it differs. */
    async time(keys, isDone) {
      await sleep(100);
      const before = await look();
      const startMs = performance.now();
      let seen = outputs;
      await ask(`send-keys ${keys}`);
      while (performance.now() - startMs < (isDone ? PATIENCE_MS : 5000)) {
        if (seen === outputs) await sleep(1);
        else {
          seen = outputs;
          const text = await look();
          if (isDone ? isDone(text) : text !== before) return performance.now() - startMs;
        }
      }
      throw new Error(`nothing came of the keys ${keys}`);
    },
    close() {
      void ask('kill-server');
      child.stdin.end();
    },
  };
}

async function slowest(name, screen, keys) {
  const times = [];
  for (const key of keys) times.push(await screen.time(key));
  times.sort((a, b) => a - b);
  const note = `the slowest of ${times.length}; median ${times[times.length >> 1].toFixed(0)} ms`;
  return { name, value: times.at(-1), unit: 'ms', note };
}

async function measure(screen) {
  const line = `clear; ${CHAINPLAY.map((part) => `"${part}"`).join(' ')} --output null; echo ended$?`;
  const start = () => screen.time(`'${line}' Enter`, (text) => text.includes('Browser'));
  const isWhole = (text) => text.includes(COUNT);
  const isIdle = (text) => isWhole(text) && !/Scanning|Reading/.test(text);
  await screen.ask('refresh-client -C 200,60');
  await start();
  await screen.time('2', isIdle);
  await screen.time('q', (text) => text.includes('ended0'));

  const startMs = await start();
  const openMs = await screen.time('2', isWhole);
  const moves = 'j j j G k g l j NPage NPage J G PPage g h'.split(' ');
  const busy = await slowest('library: a key during a rescan', screen, moves);
  await screen.time('j', isIdle);
  const typing = ['/', ...'e', 'Space', ...'a', 'Space', ...'kalo', ...Array(8).fill('BSpace')];
  const note = `after ${startMs.toFixed(0)} ms to start the player and its screen`;
  return [
    { name: `library: open ${COUNT}`, value: openMs, unit: 'ms', note },
    await slowest('library: a key', screen, moves),
    busy,
    await slowest('library: a letter of a search', screen, typing),
  ];
}

export default async function libraryScreen() {
  const home = mkdtempSync(join(tmpdir(), 'chainplay-bench-'));
  const env = { PATH: process.env.PATH, HOME: home, XDG_RUNTIME_DIR: home, LC_ALL: 'C.UTF-8' };
  const screen = terminal(home, env);
  try {
    await screen.started;
    const kept = process.env.CHAINPLAY_BENCH_MUSIC;
    if (!kept || !existsSync(kept)) writeCollection(kept ?? join(home, 'Music'));
    if (kept) symlinkSync(kept, join(home, 'Music'));
    return await measure(screen);
  } finally {
    spawnSync(CHAINPLAY[0], [CHAINPLAY[1], 'ctl', 'quit'], { env });
    screen.close();
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  }
}

// What the sandbox costs: the processor time of a player with five LADSPA plugins that do next to
// nothing, sandboxes included, less that of the same player with five built-in gains.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { noise, wav } from '../test/support/signals.js';
import { CHAINPLAY, SAMPLE_RATE } from './support/material.js';

const PLUGINS = 5;
const [SETTLING_SECONDS, SECONDS] = [8, 20];
const NATIVE = 'ladspa:amp:amp_stereo,gain=0.9';
const BUILT_IN = 'gain,db=-1';

/** Of a process, all its threads and its children. Linux only. */
function cpuSeconds(pid) {
  return readdirSync(`/proc/${pid}/task`).reduce((sum, thread) => {
    const read = (name) => readFileSync(`/proc/${pid}/task/${thread}/${name}`, 'latin1');
    const children = read('children').split(' ').filter(Boolean);
    const own = Number.parseInt(read('schedstat'), 10) / 1e9;
    return children.reduce((total, child) => total + cpuSeconds(child), sum + own);
  }, 0);
}

async function percentOfCore(spec, folder) {
  const filters = Array.from({ length: PLUGINS }, () => ['-f', spec]).flat();
  const [program, ...args] = [...CHAINPLAY, 'noise.wav', '--no-ui', '--output', 'null', ...filters];
  const env = { ...process.env, CHAINPLAY_SOCKET: join(folder, 'socket') };
  for (const kind of ['CONFIG', 'STATE', 'CACHE']) env[`XDG_${kind}_HOME`] = folder;
  const player = spawn(program, args, { cwd: folder, env, stdio: 'ignore' });
  const ended = once(player, 'exit');
  try {
    await sleep(1000 * SETTLING_SECONDS);
    const before = cpuSeconds(player.pid);
    await sleep(1000 * SECONDS);
    const used = cpuSeconds(player.pid) - before;
    const status = execFileSync(program, [args[0], 'ctl', 'status', '--json'], { env });
    const { state, chain } = JSON.parse(status);
    if (state !== 'playing' || chain.filter(({ fault }) => !fault).length !== PLUGINS) {
      throw new Error(`${spec} did not play`);
    }
    return (100 * used) / SECONDS;
  } finally {
    player.kill();
    await ended;
  }
}

export default async function ladspa() {
  const [program, bin] = CHAINPLAY;
  execFileSync(program, [bin, 'plugins', 'show', NATIVE.split(',')[0]], { stdio: 'pipe' });
  const folder = mkdtempSync(join(tmpdir(), 'chainplay-bench-'));
  try {
    const frames = (SETTLING_SECONDS + SECONDS + 10) * SAMPLE_RATE;
    writeFileSync(join(folder, 'noise.wav'), wav([noise(frames, 1), noise(frames, 2)]));
    const builtIn = await percentOfCore(BUILT_IN, folder);
    const native = await percentOfCore(NATIVE, folder);
    const note = `${native.toFixed(1)}% in all, against ${builtIn.toFixed(1)}% with built-in gains`;
    const name = `round trips to ${PLUGINS} sandboxed LADSPA plugins, while playing`;
    return [{ name, value: native - builtIn, unit: '% of a core', note }];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

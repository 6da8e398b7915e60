import { spawnSync } from 'node:child_process';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { devNull } from 'node:os';
import { join } from 'node:path';

const REPEATS = 5;
/** Two programs did the same work when their outputs differ by less than this. */
const AGREEMENT_DB = -60;

export function isInstalled(program) {
  return spawnSync(program, ['-h']).error === undefined;
}

/** Runs `[program, ...args]` in `folder` with its stdout sent to `path`; returns the seconds. */
export function timeCommand([program, ...args], folder, path = devNull) {
  const out = openSync(path, 'w');
  const startMs = performance.now();
  const result = spawnSync(program, args, { cwd: folder, stdio: ['ignore', out, 'pipe'] });
  const seconds = (performance.now() - startMs) / 1000;
  closeSync(out);
  if (result.status !== 0) throw new Error(`${program}: ${result.error ?? result.stderr}`);
  return seconds;
}

function outputOf(command, folder) {
  const path = join(folder, 'out.raw');
  timeCommand(command, folder, path);
  const bytes = readFileSync(path);
  return new Float32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);
}

/** The level of the difference over the first `count` samples, against that of `ours`. */
function differenceDb(ours, theirs, count) {
  let [signal, error] = [0, 0];
  for (let i = 0; i < count; i++) {
    signal += ours[i] ** 2;
    error += (ours[i] - theirs[i]) ** 2;
  }
  return 10 * Math.log10(error / signal);
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/**
 * One row: `command` beside `peers`, each `{ name, command, skippedSamples? }`. All write raw
 * float32 to stdout. An untimed run of each must agree over `samples` samples; the timed runs
 * take turns, so that a busy spell falls on all alike.
 */
export function race({ name, command, peers, folder, samples }) {
  const present = peers.filter((peer) => isInstalled(peer.command[0]));
  const notes = peers
    .filter((peer) => !present.includes(peer))
    .map((peer) => `${peer.name} is not installed`);
  const ours = outputOf(command, folder);
  for (const { name: peerName, command: theirs, skippedSamples = 0 } of present) {
    const db = differenceDb(ours.subarray(skippedSamples), outputOf(theirs, folder), samples);
    if (!(db < AGREEMENT_DB))
      throw new Error(`${name}: ${peerName} differs by ${db.toFixed(1)} dB`);
    notes.push(
      `${peerName} ${db === -Infinity ? 'is identical' : `agrees to ${Math.round(db)} dB`}`,
    );
  }
  const commands = [command, ...present.map((peer) => peer.command)];
  const rounds = Array.from({ length: REPEATS }, () =>
    commands.map((each) => timeCommand(each, folder)),
  );
  const [value, ...others] = commands.map((_, i) => median(rounds.map((round) => round[i])));
  return {
    name,
    value,
    unit: 's',
    peer: present.map((peer, i) => `${peer.name} ${others[i].toFixed(2)} s`).join(', '),
    ratio: others.length > 0 ? value / Math.min(...others) : undefined,
    note: [`median of ${REPEATS}`, ...notes].join('; '),
  };
}

// From a start, a socket command or a saved file to the sound, at a virtual sound card.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { numbered, wav } from '../test/support/signals.js';
import { median, withCard } from './support/card.js';
import * as listen from './support/listening.js';
import { CHAINPLAY, SAMPLE_RATE } from './support/material.js';
import { chainplay, mpv, withPlayer } from './support/players.js';
import { isInstalled, timeCommand } from './support/race.js';

const SECONDS = 180;
const STARTS = 9;
/** Long enough for the buffer to become deep. */
const ALONE_MS = 2000;
const TRACK = 'numbered.flac';
const OUTPUTS = ['pulse', 'portaudio'];

/** Each row's name, its key in the results, the key of mpv's figure, and the target for `pulse`. */
const ROWS = [
  ['first sound', 'start', 'start', "1.25× mpv's"],
  ['pause', 'pause', 'pause', '30 ms'],
  ['seek', 'seek', 'seek', '100 ms'],
  ['volume change', 'volume', 'volume', "below mpv's"],
  ['parameter change', 'parameter', 'volume', "below mpv's volume"],
  ['position error', 'position', 'position', '15 ms'],
  ['position error, 500 ms filter latency', 'latePosition', undefined, '15 ms'],
  ['saved filter heard', 'reload'],
  ['pause, with a deep buffer', 'deepPause', 'pause', '30 ms'],
  ['seek, with a deep buffer', 'deepSeek', 'seek', '100 ms'],
  ['parameter change, with a deep buffer', 'deepParameter', 'volume', "below mpv's volume"],
  ['saved filter heard, with a deep buffer', 'deepReload'],
];

const scaler = (gain) => `const GAIN: number = ${gain};
export default {
  name: 'scaler',
  init: ({ next }) => ({
    memory: 0,
    playSamples(block) {
      for (const channel of block.samples) {
        for (let i = 0; i < block.frames; i++) channel[i] *= GAIN;
      }
      return next.playSamples(block);
    },
  }),
};`;

const LATE = `export default {
  name: 'late',
  init({ format, next }) {
    const latency = format.sampleRate / 2;
    const rings = Array.from({ length: format.channels }, () => new Float32Array(latency));
    let at = 0;
    return {
      latency,
      playSamples(block) {
        for (let i = 0; i < block.frames; i++, at = (at + 1) % latency) {
          for (let c = 0; c < rings.length; c++) {
            const early = rings[c][at];
            rings[c][at] = block.samples[c][i];
            block.samples[c][i] = early;
          }
        }
        return next.playSamples(block);
      },
    };
  },
};`;

/** Resolves to what `use(controls, firstSoundMs)` does, once the card is silent again. */
async function session(player, card, folder, use) {
  const result = await withPlayer(player, card, folder, TRACK, async ({ startMs, control }) => {
    const firstSoundMs = await listen.firstSound(card, startMs);
    return use(await control(), firstSoundMs);
  });
  await listen.silence(card);
  return result;
}

/** The players take turns, so that a busy spell falls on all alike. The first round warms up. */
async function starts(players, card, folder) {
  const times = players.map(() => []);
  for (let round = 0; round <= STARTS; round++) {
    for (const [i, player] of players.entries()) {
      times[i].push(await session(player, card, folder, (_, ms) => ms));
    }
  }
  return times.map((each) => each.slice(1));
}

function transport(player, card, folder) {
  return session(player, card, folder, async (controls) => ({
    position: await listen.positionErrors(card, controls),
    pause: await listen.pauses(card, controls),
    seek: await listen.seeks(card, controls, SECONDS),
    volume: await listen.changes(card, (isQuieter) => controls.volume(isQuieter ? 50 : 100)),
  }));
}

async function filtering(output, card, folder) {
  const run = (spec, use) => session(chainplay('--output', output, '-f', spec), card, folder, use);
  const save = (isQuieter) => writeFileSync(join(folder, 'scaler.ts'), scaler(isQuieter ? 0.5 : 1));
  save(false);
  const parameter = (aloneMs) =>
    run('gain', ({ call }) => {
      const set = (isQuieter) =>
        call('chain.set', { id: 'gain', values: { db: isQuieter ? -18 : 0 } });
      return listen.changes(card, set, aloneMs);
    });
  const reload = (aloneMs) => run('./scaler.ts', () => listen.changes(card, save, aloneMs));
  return {
    parameter: await parameter(0),
    latePosition: await run('./late.js', (controls) => listen.positionErrors(card, controls)),
    reload: await reload(0),
    ...(output === 'pulse' && {
      deepParameter: await parameter(ALONE_MS),
      deepReload: await reload(ALONE_MS),
      ...(await run('gain', async (controls) => ({
        deepPause: await listen.pauses(card, controls, ALONE_MS),
        deepSeek: await listen.seeks(card, controls, SECONDS, ALONE_MS),
      }))),
    }),
  };
}

function rows(output, ours, theirs = {}) {
  return ROWS.filter(([, key]) => ours[key]).map(([name, key, peerKey, target]) => {
    const value = median(ours[key]);
    const peerMs = theirs[peerKey] && median(theirs[peerKey]);
    const spread = `median of ${ours[key].length}, worst ${Math.max(...ours[key]).toFixed(0)} ms`;
    return {
      name: `${name}, ${output}`,
      value,
      unit: 'ms',
      peer: peerMs === undefined ? undefined : `mpv ${peerMs.toFixed(0)} ms`,
      // A ratio of times near the card's own period would be noise.
      ratio: target?.includes('mpv') && peerMs ? value / peerMs : undefined,
      note: target && output === 'pulse' ? `${spread}; target ${target}` : spread,
    };
  });
}

async function measure(folder) {
  const players = OUTPUTS.map((output) => chainplay('--output', output));
  if (isInstalled('mpv')) players.push(mpv());
  const startTimes = await withCard(folder, (card) => starts(players, card, folder));
  const results = [];
  for (const [i, player] of players.entries()) {
    const result = await withCard(folder, async (card) => ({
      start: startTimes[i],
      ...(await transport(player, card, folder)),
      ...(OUTPUTS[i] && (await filtering(OUTPUTS[i], card, folder))),
    }));
    results.push(result);
  }
  return OUTPUTS.flatMap((output, i) => rows(output, results[i], results[OUTPUTS.length]));
}

export default async function latency() {
  const folder = mkdtempSync(join(tmpdir(), 'chainplay-bench-'));
  try {
    writeFileSync(join(folder, 'late.js'), LATE);
    writeFileSync(join(folder, 'numbered.wav'), wav(numbered(SECONDS * SAMPLE_RATE), SAMPLE_RATE));
    timeCommand([...CHAINPLAY, 'render', 'numbered.wav', '--bits', '16', '-o', TRACK], folder);
    return await measure(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

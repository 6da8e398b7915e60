// What must hold whenever the storm lets up.
import { cpSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { until } from '../../../test/support/sound-server.js';
import { SAMPLE_RATE } from '../../support/material.js';
import { Daemon } from '../daemon.js';
import { EDITED, saveGood } from './edits.js';

const SETTINGS = [
  ...'volume muted shuffle shuffleAlbums repeat'.split(' '),
  ...'crossfade replayGain preamp chainEnabled'.split(' '),
];
/** The player promises that a kill loses about a second. */
const SAVE_MS = 2000;
/** The player releases its memory two seconds after the last change. */
const REST_MS = 4000;

export async function look(daemon) {
  const [status, { entries }] = await Promise.all([
    daemon.call('status'),
    daemon.call('queue.list'),
  ]);
  return { status, entries };
}

/** A DSSI control that follows its program has a default a hair away from the value shown. */
const isChanged = (param) =>
  param.value !== param.default && !(Math.abs(param.value - param.default) < 1e-6);

/** What the user has chosen. The default instrument comes and goes by itself. */
function choicesIn({ status, entries }) {
  const filters = status.chain.filter(({ name }) => name !== 'synth');
  return {
    ...Object.fromEntries(SETTINGS.map((name) => [name, status[name]])),
    queue: entries.map(({ path, start, end }) => [path, start, end]),
    order: filters.map(({ id }) => id),
    ...Object.fromEntries(
      filters.map(({ id, name, bypassed, params, links, configure }) => [
        `the filter ${id}`,
        {
          ...{ name, bypassed, configure },
          // A plugin whose file is broken has no parameters until it is mended.
          values: params.filter(isChanged).map(({ value }) => value),
          links: Object.entries(links).map(([to, { source, min, max }]) => [to, source, min, max]),
        },
      ]),
    ),
  };
}

/** How the choices in two looks differ, or nothing. */
export function difference(before, after) {
  const [a, b] = [before, after].map(choicesIn);
  const name = Object.keys(a).find((key) => !isDeepStrictEqual(a[key], b[key]));
  const shown = (value) => JSON.stringify(value)?.slice(0, 400);
  return name && `${name} was ${shown(a[name])} and is ${shown(b[name])}`;
}

/** Mends every edited file, and waits until the filters made from the scripts have taken that. */
export async function checkMended({ daemon, folder }, version) {
  for (const spec of Object.keys(EDITED)) saveGood(folder, spec, version);
  const isStale = ({ name, description, fault, reloadError }) =>
    /hot\.js$|worklet\.js$|level\.lua$/.test(name) &&
    (fault || reloadError || (name.endsWith('hot.js') && description !== `version ${version}`));
  let stale;
  await until(async () => {
    stale = (await daemon.call('chain.list')).find(isStale);
    return !stale;
  }).catch((error) => {
    if (!stale) throw error;
    throw new Error(`${stale.id} did not take a good version: ${stale.fault ?? stale.reloadError}`);
  });
}

/** Moves the sound to an output, and takes any preset off it. */
async function unbind(daemon, spec) {
  await daemon.call('output.set', { spec });
  await daemon.call('preset.bind', { name: 'off' });
}

/** Starts a second player from a copy of the saved state, as if the first had been killed now. */
export async function checkSaved({ daemon, folder, env }) {
  // The second player would load a preset that is bound to its output.
  await unbind(daemon, 'null');
  const before = await look(daemon);
  await daemon.call('pause');
  await sleep(SAVE_MS);
  const copy = join(folder, 'state copy');
  rmSync(copy, { recursive: true, force: true });
  cpSync(env.XDG_STATE_HOME, copy, { recursive: true });
  const twin = await Daemon.start(['--recover', '--output', 'null', '--mpd', './twin.sock'], {
    cwd: folder,
    env: { ...env, XDG_STATE_HOME: copy, CHAINPLAY_SOCKET: join(folder, 'twin') },
  });
  const lost = difference(before, await look(twin));
  await twin.kill();
  const litter = readdirSync(join(copy, 'chainplay')).find((name) => /damaged|tmp$/.test(name));
  if (lost || litter) throw new Error(`the saved state is wrong: ${lost ?? litter}`);
}

/** Waits for the card to play frames of numbered.wav in their order and untouched. */
export function heard(card) {
  card.erase();
  const follows = (frame) => card.numberAt(frame) === card.numberAt(frame - 1) + 1;
  return card.find(2, follows, 'the music', SAMPLE_RATE / 4);
}

export async function checkPlays({ daemon, card }) {
  await unbind(daemon, 'pulse');
  await daemon.call('sleep', { time: 'off' });
  await daemon.call('stop-after', { on: false });
  await daemon.call('chain.uncompare');
  await daemon.call('chain.enable', { on: false });
  await daemon.call('volume', { percent: 100 });
  await daemon.call('replaygain', { mode: 'off' });
  await daemon.call('crossfade', { seconds: 0 });
  await daemon.call('queue.play', { inputs: ['numbered.wav'] });
  await heard(card).catch(async (error) => {
    const { state, position, track, output, alterations, underruns } = await daemon.call('status');
    const facts = JSON.stringify({
      state,
      position,
      path: track?.path,
      output,
      alterations,
      underruns,
    });
    throw new Error(`${error.message}: ${facts}\n${daemon.printed}`);
  });
}

/** An MPD client sees the queue that the socket shows. */
export async function checkMpdAgrees({ daemon, mpd }) {
  let ours;
  let theirs;
  await until(async () => {
    ours = (await daemon.call('status')).queueLength;
    theirs = (await mpd.ask('playlistinfo')).lines.filter((line) => line.startsWith('Id: ')).length;
    return ours === theirs;
  }).catch((error) => {
    throw new Error(`the queue has ${ours} tracks, and MPD's has ${theirs}: ${error.message}`);
  });
}

/** A stopped player keeps no decoder or sandbox. Resolves to the player's own process. */
export async function checkRests({ daemon }) {
  await daemon.call('stop');
  const others = () =>
    daemon.family.members().filter(({ role }) => !/engine|compiler|library|scanner/.test(role));
  await until(() => others().length === 0).catch(() => {
    throw new Error(`a stopped player keeps processes: ${others().map(({ role }) => role)}`);
  });
  return daemon.family.members()[0];
}

/** Resolves to the size of the stopped engine, with no tracks and no filters. */
export async function emptyMegabytes(rig) {
  const { daemon } = rig;
  await daemon.call('stop');
  await daemon.call('queue.clear');
  for (const { id } of await daemon.call('chain.list')) await daemon.ask('chain.remove', { id });
  await sleep(REST_MS);
  return (await checkRests(rig)).megabytes;
}

// Throws random commands and mishaps at one player. docs/contributing/stress.md tells the method.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { withCard } from '../support/card.js';
import { judge, numbersAsked } from './command.js';
import { Daemon } from './daemon.js';
import { Dice } from './dice.js';
import { FFMPEG, LADSPA, LV2, SEND } from './material.js';
import { MpdClient } from './mpd-client.js';
import { openFiles } from './processes.js';
import * as checks from './storm/checks.js';
import { METHODS } from './storm/commands.js';
import { enterNamespace, makeDisk } from './storm/disk.js';
import { saveGood } from './storm/edits.js';
import { serveFiles, writeFiles, writeLibrary } from './storm/files.js';
import { Weather } from './storm/weather.js';

const ROUND_COMMANDS = 1000;
const MAX_LEAKED_DESCRIPTORS = 2;
const MAX_LEAKED_MEGABYTES = 30;

const { seed, commands, reloads } = numbersAsked({ seed: 1, commands: 10_000, reloads: 500 });

/** Blows until `total` commands have been sent since the start. */
async function blow(weather, { dice, signal }, total) {
  const { counts } = weather;
  while (counts.commands < total) {
    signal.throwIfAborted();
    await weather.gust(Math.min(total - counts.commands, dice.pick([1, 1, 1, 3, 10])));
    while (counts.saves < Math.floor((reloads * counts.commands) / commands)) await weather.save();
    if (counts.commands < total && dice.oneIn(4)) await weather.mpdGust();
    if (dice.oneIn(8)) weather.killHelpers();
  }
}

/** The sound server is gone for a tenth of it, and the disk is full for the last tenth. */
async function round(weather, rig, size) {
  const { server, disk } = rig;
  const start = weather.counts.commands;
  const blowTo = (share) => blow(weather, rig, start + Math.round(share * size));
  await blowTo(0.4);
  await server.unplug();
  await blowTo(0.5);
  await server.plugIn();
  await blowTo(0.9);
  disk.fill?.();
  await blowTo(1);
  await checks.checkMended(rig, start + size);
  disk.free?.();
  await checks.checkMpdAgrees(rig);
  await checks.checkSaved(rig);
  await checks.checkPlays(rig);
  const engine = await checks.checkRests(rig);
  await rig.daemon.call('chain.enable', { on: true });
  weather.forget();
  return engine;
}

/** The music must come back by itself after the server has, and after a restart. */
async function finish(rig, restart) {
  const { daemon, server, card } = rig;
  await checks.checkPlays(rig);
  await server.unplug();
  await server.plugIn();
  await checks.heard(card);
  const before = await checks.look(daemon);
  await daemon.quit();
  const next = await restart();
  const lost = checks.difference(before, await checks.look(next));
  if (lost) throw new Error(`after a restart, ${lost}`);
  await checks.heard(card);
  await next.quit();
}

/** Plays once through each kind of plugin, since a host's code stays loaded and is not a leak. */
async function loadHosts(rig) {
  const { daemon, folder } = rig;
  await checks.checkPlays(rig);
  await daemon.call('chain.enable', { on: true });
  saveGood(folder, './level.lua', 0);
  for (const spec of ['./hot.js', './level.lua', LADSPA, 'convolver,file=room.wav', 'synth'])
    await daemon.call('chain.add', { spec });
  for (const spec of ['./worklet.js', LV2, FFMPEG, SEND]) await daemon.call('chain.add', { spec });
  for (const method of ['library.scan', 'playlist.list', 'output.list']) await daemon.call(method);
}

/** Takes one of `list` away for each of `others` that equals it. */
function without(list, others) {
  return others.reduce(
    (rest, each) => (rest.includes(each) ? rest.toSpliced(rest.indexOf(each), 1) : rest),
    list,
  );
}

async function storm(weather, rig, restart) {
  const { counts, killed, problems } = weather;
  await rig.daemon.call('subscribe', { streams: ['log', 'faults'] });
  await loadHosts(rig);
  const firstMegabytes = await checks.emptyMegabytes(rig);
  const { pid } = await rig.daemon.call('status');
  const firstFiles = openFiles(pid);
  const rests = [];
  while (counts.commands < commands) {
    rests.push(await round(weather, rig, Math.min(ROUND_COMMANDS, commands - counts.commands)));
    const { megabytes, descriptors } = rests.at(-1);
    console.log(
      `${counts.commands} commands; just stopped, ${megabytes.toFixed(0)} MB, ${descriptors} descriptors`,
    );
  }
  const lastMegabytes = await checks.emptyMegabytes(rig);
  console.log(
    `Empty and at rest: ${firstMegabytes.toFixed(0)} MB before, ${lastMegabytes.toFixed(0)} MB after.`,
  );
  const lastFiles = openFiles(pid);
  console.log(`Descriptors: ${firstFiles.length} before, ${lastFiles.length} after.`);
  const gained = without(lastFiles, firstFiles);
  await finish(rig, restart);
  if (lastFiles.length > firstFiles.length + MAX_LEAKED_DESCRIPTORS)
    problems.add(`the resting engine has gained descriptors: ${gained.join(', ')}`);
  const grownMegabytes = lastMegabytes - firstMegabytes;
  if (grownMegabytes > MAX_LEAKED_MEGABYTES)
    problems.add(`the resting engine has grown by ${grownMegabytes.toFixed(0)} MB`);
  const kills = Object.entries(killed).map(([role, count]) => `${role} ${count}`);
  const untaken = METHODS.filter((method) => !weather.taken.has(method));
  console.log(
    `Commands: ${counts.commands}, ${counts.refused} refused; never taken: ${untaken.join(', ') || 'none'}.`,
    `\nMPD requests: ${counts.mpd}.`,
    `\nSaves: ${counts.saves}, which made ${counts.reloaded} reloads and ${counts.refusedSaves} refusals.`,
    `\nKilled: ${kills.join(', ')}. Changes of track: ${counts.tracks}.`,
    `\nThe sound server vanished ${rests.length + 1} times.`,
    rig.disk.fill
      ? `The disk was full ${rests.length} times.`
      : 'No disk could be mounted to fill.',
  );
}

await enterNamespace();
await judge(async (folder, signal) => {
  console.log(`Storm: seed ${seed}, ${commands} commands, ${reloads} reloads.`);
  const dice = new Dice(seed);
  const inputs = [...writeFiles(folder, dice), ...(await serveFiles(folder))];
  saveGood(folder, './hot.js', 0);
  const midiPath = join(folder, 'midi');
  execFileSync('mkfifo', [midiPath]);
  const disk = makeDisk(join(folder, 'disk'));
  const trial = async (card, server) => {
    const env = { ...card.env, CHAINPLAY_SOCKET: join(folder, 'socket') };
    for (const kind of ['STATE', 'CONFIG', 'CACHE', 'DATA'])
      env[`XDG_${kind}_HOME`] = join(folder, 'disk', kind.toLowerCase());
    const start = (...flags) => Daemon.start(flags, { cwd: folder, env });
    const songs = writeLibrary(join(env.HOME, 'Music'));
    inputs.push(join(env.HOME, 'Music'));
    const mpdPath = join(folder, 'mpd.sock');
    const daemon = await start('--output', 'pulse', '--midi-in', midiPath, '--mpd', mpdPath);
    const rig = { folder, env, dice, inputs, midiPath, disk, card, server, daemon, signal };
    Object.assign(rig, { songs, mpd: new MpdClient(mpdPath) });
    const weather = new Weather(rig);
    await storm(weather, rig, () => start('--recover')).catch((error) => {
      const steps = weather.latestSteps.join('\n  ');
      weather.problems.add(`${error.message}\nThe last steps were:\n  ${steps}`);
    });
    return [...weather.problems];
  };
  return withCard(folder, trial).finally(disk.close);
});

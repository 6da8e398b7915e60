// Starts Debian's mpd and chainplay's MPD server, each on a Unix socket, over one generated folder.
import { execFileSync, spawn } from 'node:child_process';
import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { household } from './daemon.js';
import { mpdClient } from './mpd.js';
import { scratch } from './scratch.js';
import { wav } from './signals.js';
import { until } from './sound-server.js';

const RATE = 8000;
const SECONDS = 120;
export const COVER = Buffer.concat([
  Buffer.from('\x89PNG\r\n\x1a\n', 'latin1'),
  Buffer.alloc(20_000, 'a cover\n'),
]);

const album = (folder, shared, titles) =>
  titles.map(([title, ...more], i) => [
    `${folder}/0${i + 1}.flac`,
    [...shared, `TITLE=${title}`, `TRACKNUMBER=${i + 1}`, ...more],
  ]);

const TRACKS = [
  ...album(
    'Ada/Dawn',
    ['ARTIST=Ada', 'ALBUMARTIST=Ada', 'ALBUM=Dawn', 'DATE=1999', 'GENRE=Rock'],
    [['First Light'], ['Morning'], ['Noon', 'COMPOSER=Cy']],
  ),
  ...album(
    'Ada/Dusk',
    ['ARTIST=Ada', 'ALBUM=Dusk', 'DATE=2004', 'GENRE=Jazz', 'DISCNUMBER=2'],
    [['Evening'], ['Last Light']],
  ),
  ...album(
    'Björn Ö/Two Words',
    ['ARTIST=Björn Ö', 'ALBUMARTIST=Björn Ö', 'ALBUM=Two Words', 'DATE=2011', 'GENRE=Rock'],
    [['Say "Hi"'], ["It's a\\b"]],
  ),
  ...album(
    'Mix',
    ['ALBUMARTIST=Various Artists', 'ALBUM=Mix', 'DATE=2020'],
    [
      ['Duet', 'ARTIST=Ada', 'ARTIST=Cy', 'GENRE=Pop'],
      ['Solo', 'ARTIST=Cy', 'COMPOSER=Cy'],
    ],
  ),
  ['loose.flac', []],
];

/** Makes a folder of ten silent tracks of two minutes each. It needs flac and metaflac. */
export function musicFolder() {
  const silence = new Float32Array(RATE * SECONDS);
  const home = scratch({
    'a.wav': wav([silence, silence], RATE),
    'music/Ada/Dawn/cover.png': COVER,
  });
  execFileSync('flac', ['-s', '-0', join(home, 'a.wav')]);
  for (const [name, tags] of TRACKS) {
    const path = join(home, 'music', name);
    mkdirSync(dirname(path), { recursive: true });
    copyFileSync(join(home, 'a.flac'), path);
    const options = tags.map((tag) => `--set-tag=${tag}`);
    if (tags.length > 0) execFileSync('metaflac', ['--no-utf8-convert', ...options, path]);
  }
  return join(home, 'music');
}

async function connectWhenScanned(address) {
  let client;
  await until(async () => {
    client ??= await mpdClient(address).catch(() => undefined);
    if (!client || (await client.values('stats', 'songs'))[0] === '0') return false;
    return (await client.values('status', 'updating_db')).length === 0;
  }, 'the MPD server and its scan');
  return { ...client, address };
}

/** Starts mpd on `music`, with `playlists` (file name → text) in its playlist folder. */
export function startMpd(music, playlists = {}) {
  const home = scratch();
  const settings = {
    music_directory: music,
    playlist_directory: scratch(playlists),
    db_file: join(home, 'db'),
    sticker_file: join(home, 'stickers'),
    bind_to_address: join(home, 'mpd'),
    zeroconf_enabled: 'no',
  };
  const lines = Object.entries(settings).map(([name, value]) => `${name} "${value}"`);
  lines.push('audio_output {', 'type "null"', 'name "null"', 'mixer_type "software"', '}', '');
  writeFileSync(join(home, 'mpd.conf'), lines.join('\n'));
  const child = spawn('mpd', ['--no-daemon', join(home, 'mpd.conf')], { stdio: 'ignore' });
  onTestFinished(() => void child.kill('SIGKILL'));
  return connectWhenScanned(settings.bind_to_address);
}

/** Starts chainplay on `music`, with `playlists` (file name → text) in its playlist folder. */
export async function startChainplay(music, playlists = {}) {
  const files = { 'config/chainplay/config.toml': `[library]\nfolders = ["${music}"]\n` };
  for (const name in playlists) files[`data/chainplay/playlists/${name}`] = playlists[name];
  const { cwd, env, start } = household(files);
  for (const kind of ['config', 'data', 'cache'])
    env[`XDG_${kind.toUpperCase()}_HOME`] = join(cwd, kind);
  const player = await start('daemon', '--output', 'null', '--mpd', join(cwd, 'mpd'));
  await player.call('library.scan');
  return { ...(await connectWhenScanned(join(cwd, 'mpd'))), player };
}

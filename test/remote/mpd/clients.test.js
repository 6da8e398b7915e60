// Debian's MPD clients, each used as a person would use it.
import { execFile, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { COVER, musicFolder, startChainplay, startMpd } from '../../support/mpd-servers.js';
import { needs, skipUnless } from '../../support/needs.js';
import { scratch } from '../../support/scratch.js';
import { openTerminal } from '../../support/terminal.js';

const PYTHON = '/usr/bin/python3';
const run = promisify(execFile);

/** A session of mpc. A command after `!` is run with --quiet, since its status has a clock. */
const MPC_SESSION = `ls | listall Ada | list album group albumartist | search any light
  find artist Cy | add Ada | findadd album Mix | playlist | !play 2 | current | queued | !next
  !pause | !seek 50% | !volume 35 | !repeat on | !single once | !consume on | crossfade 3 | status
  insert loose.flac | move 1 4 | del 3 | playlist | save evening | lsplaylists | !crop
  load evening | playlist evening | playlist | sticker loose.flac set rating 6
  sticker loose.flac get rating | rm evening | rm evening | replaygain album | !clear | status`;

test('mpc prints for chainplay what it prints for mpd', async (context) => {
  needs(context, 'mpd', 'mpc', 'flac', 'metaflac');
  const music = musicFolder();
  async function transcriptOf({ address }) {
    let text = '';
    for (const command of MPC_SESSION.split(/ \| |\n +/)) {
      const words = command.replace('!', '--quiet ').split(' ');
      const { stdout, stderr } = await run('mpc', ['--host', address, ...words]).catch((e) => e);
      text += `$ ${command}\n${stdout}${stderr}`;
    }
    return text;
  }
  const servers = await Promise.all([startMpd(music), startChainplay(music)]);
  const [mpd, chainplay] = await Promise.all(servers.map(transcriptOf));
  expect(mpd).toContain('[paused]  #3/7   1:00/2:00 (50%)');
  expect(chainplay).toBe(mpd);
});

test('python3-mpd browses, queues, waits for changes and fetches a cover', async (context) => {
  needs(context, 'flac', 'metaflac');
  skipUnless(context, spawnSync(PYTHON, ['-c', 'import mpd']).status === 0, 'needs python3-mpd');
  const { address } = await startChainplay(musicFolder());
  const script = fileURLToPath(new URL('python-session.py', import.meta.url));
  expect(JSON.parse((await run(PYTHON, [script, address])).stdout)).toEqual({
    artists: ['Ada', 'Cy'],
    found: ['Björn Ö/Two Words/01.flac', 'Björn Ö/Two Words/02.flac'],
    changed: ['playlist'],
    state: 'play',
    title: 'Morning',
    cover: createHash('sha256').update(COVER).digest('hex'),
    playlist: ['Ada/Dawn/01.flac', 'Ada/Dawn/02.flac', 'Ada/Dawn/03.flac'],
    stickers: { rating: '8' },
    error: '[50@0] {load} No such playlist',
  });
});

test('ncmpcpp shows each of its screens, and plays from them', async (context) => {
  needs(context, 'ncmpcpp', 'tmux', 'flac', 'metaflac');
  const { address, player } = await startChainplay(musicFolder(), { 'old.m3u': 'Mix/02.flac\n' });
  const home = scratch();
  const screen = openTerminal(home, { columns: 110, rows: 30, env: { HOME: home } });
  onTestFinished(() => screen.tmux('kill-server'));
  const after = async (keys, wanted) => {
    for (const key of keys.split(' ')) screen.press(key);
    await screen.shows(wanted);
  };
  screen.type(`exec ncmpcpp --host ${address}\n`);
  await screen.shows('Playlist (0 items)');
  await after('2', /\[Ada\][\s\S]*\[Björn Ö\][\s\S]*loose[\s\S]*old/);
  await after('Space 1', /Playlist \(5 items[\s\S]*First Light.*Dawn +2:00/);
  await after('Down Enter', /Playing: .*Morning/);
  await after('i', /Filename: 02\.flac[\s\S]*Genre: Rock/);
  await after('i 3 Enter', 'Any');
  screen.type('light\n');
  await screen.shows(/Any +: light/);
  await after('y', 'Found 2 songs');
  await after('4 Down', /\(1999\) Dawn[\s\S]*\(2004\) Dusk/);
  await after('5', /old.*Cy - Solo/);
  await after('6', /Directories[\s\S]*Björn Ö/);
  await after('7', /Sound\s+Filters/);
  await after('8', 'Music visualizer');
  await after('=', /Clock/);
  await after('F1', /Keys - Movement/);
  await after('@', /Songs in database: 10/);
  await after('@ 1 p', 'Paused: ');
  await after('S', 'Save playlist as');
  screen.type('evening\n');
  await screen.shows('Playlist saved as "evening"');
  await after('5', /evening.*Ada - First Light/);
  expect(await player.call('status')).toMatchObject({ state: 'paused' });
});

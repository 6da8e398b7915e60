import { renameSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { SHEET, song } from '../../library/music.js';
import { mpdClient, mpdDaemon, quote } from '../../support/mpd.js';

const INSIDE = ['alias.wav', 'own.wav', 'shown/c.wav'];
const OUTSIDE = ['file.wav', 'cd/image.cue/track0001', 'cd/image.cue/track0002', 'out/sub/b.wav'];

/** The music folder is itself a link, and holds links that stay inside and links that lead out. */
async function linkedLibrary() {
  const files = {
    'music/own.wav': song(),
    'music/.store/c.wav': song(),
    'music/cd/image.cue': SHEET,
    'music/far/far.cue': SHEET.replace('image.wav', '../../private/image.wav'),
    'music/all.m3u': 'file.wav\nout/sub/b.wav\ncd/image.cue\nown.wav\n',
    'private/a.wav': song(),
    'private/image.wav': song({ seconds: 4 }),
    'music-2/sub/b.wav': song(),
  };
  const daemon = await mpdDaemon(files, {
    prepare({ cwd, music }) {
      renameSync(music, join(cwd, 'disk'));
      symlinkSync(join(cwd, 'disk'), music);
      symlinkSync('own.wav', join(music, 'alias.wav'));
      symlinkSync('.store', join(music, 'shown'));
      symlinkSync('../private/a.wav', join(music, 'file.wav'));
      symlinkSync('../../private/image.wav', join(music, 'cd/image.wav'));
      symlinkSync('../music-2', join(music, 'out'));
    },
  });
  return { ...daemon, local: await mpdClient(daemon.path) };
}

const filesOf = async (client, command) => (await client.values(command, 'file')).sort();

async function update(mpd) {
  await mpd.call('update');
  while ((await mpd.fields('status')).updating_db) await mpd.call('idle update');
}

test('a client on a port cannot list or add a song that a link leads out to', async () => {
  const { mpd, local, music } = await linkedLibrary();
  for (const command of ['listall', 'listallinfo', 'search file ""', 'list file'])
    expect(await filesOf(mpd, command), command).toEqual(INSIDE);
  for (const uri of [...OUTSIDE, 'out', 'cd', 'far', join(music, 'file.wav')])
    for (const name of ['add', 'addid', 'playlistadd mine', 'lsinfo', 'readcomments'])
      expect((await mpd.send(`${name} ${quote(uri)}`)).end, `${name} ${uri}`).toMatch(/^ACK/);
  for (const name of ['add', 'addid', 'playlistadd mine']) {
    const list = ['command_list_begin', ...OUTSIDE.map((uri) => `${name} ${uri}`)];
    expect((await mpd.send([...list, 'command_list_end'].join('\n'))).end).toMatch(/^ACK/);
  }
  await local.call('playlistadd whole /');
  await mpd.call('searchaddpl found file ""');
  expect(await filesOf(local, 'listplaylist found')).toEqual(INSIDE);
  const queued = [
    ['add /', INSIDE],
    ['searchadd file ""', INSIDE],
    ['findadd file file.wav', []],
    ['load whole', INSIDE],
    ['load all.m3u', ['own.wav']],
    ['load cd/image.cue', []],
    ['load far/far.cue', []],
  ];
  for (const [command, files] of queued) {
    await mpd.call('clear');
    await mpd.call(command);
    expect(await filesOf(local, 'playlistinfo'), command).toEqual(files);
  }
});

test('a client on the Unix socket has the linked songs, and a port sees them in the queue', async () => {
  const { mpd, local } = await linkedLibrary();
  const all = [...INSIDE, ...OUTSIDE].sort();
  expect(await filesOf(local, 'listall')).toEqual(all);
  for (const uri of all) await local.call(`add ${uri}`);
  expect(await filesOf(local, 'playlistinfo')).toEqual(all);
  expect(await filesOf(mpd, 'playlistinfo')).toHaveLength(all.length);
});

test("a link's target is offered once it is one of the library's folders", async () => {
  const { mpd, player, cwd } = await linkedLibrary();
  expect(await filesOf(mpd, 'search file b.wav')).toEqual([]);
  await player.call('library.add-folder', { path: join(cwd, 'music-2') });
  await update(mpd);
  const [uri] = await filesOf(mpd, 'search file b.wav');
  await mpd.call(`add ${uri}`);
  expect(await filesOf(mpd, 'playlistinfo')).toEqual([expect.stringMatching(/sub\/b\.wav$/)]);
});

test('a folder that moves out and leaves a link is withdrawn by the next scan', async () => {
  const { mpd, cwd, music } = await mpdDaemon({ 'music/a/b.wav': song() });
  expect(await filesOf(mpd, 'listall')).toEqual(['a/b.wav']);
  renameSync(join(music, 'a'), join(cwd, 'moved'));
  symlinkSync(join(cwd, 'moved'), join(music, 'a'));
  await update(mpd);
  expect(await filesOf(mpd, 'listall')).toEqual([]);
});

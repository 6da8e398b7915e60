import { readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { SHEET, song } from '../../library/music.js';
import { mpdClient, mpdDaemon } from '../../support/mpd.js';

const FILES = {
  'music/a.wav': song({ title: 'Song a', genre: 'Jazz' }),
  'music/b.wav': song({ title: 'Song b' }),
  'music/Live/image.wav': song({ seconds: 4 }),
  'music/Live/image.cue': SHEET,
  'private/diary.wav': song({ title: 'Diary' }),
};

test("stored playlists are the player's own, and a run of edits is restored in one step", async () => {
  const { mpd, player, music } = await mpdDaemon(FILES);
  const listed = (name) => mpd.values(`listplaylist ${name}`, 'file');
  await player.call('playlist.add', { name: 'all', inputs: [music] });
  const all = await listed('all');
  expect(all.toSorted()).toEqual(await mpd.values('list file', 'file').then((uris) => uris.sort()));
  const edits = ['playlistdelete all 0', 'playlistclear all', 'playlistadd all b.wav'];
  await mpd.call(['command_list_begin', ...edits, 'command_list_end'].join('\n'));
  expect((await player.call('playlist.show', ['all'])).entries).toMatchObject([
    { title: 'Song b' },
  ]);
  await player.call('playlist.restore', ['all']);
  expect(await listed('all')).toEqual(all);

  await player.call('playlist.search', { name: 'jazz', query: ['genre:jazz'] });
  expect(await listed('jazz')).toEqual(['a.wav']);
  expect((await mpd.send('playlistadd jazz b.wav')).end).toMatch(/is a saved search/);
  expect(await listed('Live/image.cue')).toEqual(all.filter((uri) => uri.startsWith('Live')));
});

test('no name or entry takes a client on a port outside the library', async () => {
  const { mpd, player, cwd, music, path } = await mpdDaemon(FILES);
  const diary = join(cwd, 'private/diary.wav');
  const queued = (client) => client.values('playlistinfo', 'Title');
  await player.call('playlist.add', { name: 'mixed', inputs: [diary, join(music, 'a.wav')] });
  writeFileSync(join(cwd, 'private/list.m3u'), `diary.wav\n${music}/b.wav\n`);
  writeFileSync(join(music, 'out.m3u'), '../private/diary.wav\nb.wav\n');
  symlinkSync(join(cwd, 'private/list.m3u'), join(music, 'link.m3u'));

  expect((await mpd.call('listplaylistinfo mixed')).slice(0, 2)).toEqual([
    'file: diary.wav',
    'file: a.wav',
  ]);
  await mpd.call('load mixed');
  await mpd.call('load out.m3u');
  expect(await queued(mpd)).toEqual(['Song a', 'Song b']);
  for (const name of ['../private/list.m3u', `${cwd}/private/list.m3u`, 'link.m3u'])
    for (const command of ['load', 'listplaylist', 'rm', 'playlistclear'])
      expect((await mpd.send(`${command} ${name}`)).end).toMatch(/^ACK \[(2|50)@/);
  for (const command of ['save ../x', 'rename mixed ../x', 'playlistadd ../x a.wav'])
    expect((await mpd.send(command)).end).toMatch(/^ACK \[2@/);
  for (const uri of [diary, `file://${diary}`, '../private/diary.wav'])
    expect((await mpd.send(`playlistadd new ${uri}`)).end).toMatch(/^ACK/);
  expect(readdirSync(join(cwd, 'DATA/chainplay/playlists'))).toEqual(['mixed.m3u8']);

  const local = await mpdClient(path);
  expect(await local.values('listplaylist mixed', 'file')).toEqual([diary, 'a.wav']);
  await local.call('load mixed');
  expect(await queued(local)).toHaveLength(4);
});

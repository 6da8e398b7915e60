import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { album, SHEET, song } from '../../library/music.js';
import { mpdDaemon, quote } from '../../support/mpd.js';
import { noise } from '../../support/signals.js';
import { bytes, id3, utf8 } from '../../tags/tagged-files.js';

const PICTURE = Buffer.from(noise(5000, 1).buffer);
const MUSIC = {
  ...album('music/b/One', { artist: 'Ann', album: 'One', year: 1999 }, ['Morning', 'Evening']),
  'music/A/duet.wav': song({ artist: 'Ann; Bob', album: 'Two', title: 'Duet', track: 10 }),
  'music/cd/image.wav': song({ seconds: 4 }),
  'music/cd/image.cue': SHEET,
  'music/loose.wav': song(),
};
const [MORNING, EVENING] = ['b/One/take 2.wav', 'b/One/take 1.wav'];
const CUE_TRACKS = ['cd/image.cue/track0001', 'cd/image.cue/track0002'];

async function fetchPicture(mpd, command) {
  const chunks = [];
  for (let offset = 0, size = 1; offset < size; offset += chunks.at(-1).length) {
    const { lines, binary } = await mpd.send(`${command} ${offset}`);
    size = Number(lines[0].replace('size: ', ''));
    chunks.push(binary);
  }
  return chunks;
}

test('songs are listed, found, sorted, grouped and counted', async () => {
  const { mpd } = await mpdDaemon(MUSIC);
  const files = (command) => mpd.values(command, 'file');
  const all = ['loose.wav', 'A/duet.wav', MORNING, EVENING, ...CUE_TRACKS];
  expect(await files('listall')).toEqual(all);
  expect(await mpd.values('lsinfo', 'directory')).toEqual(['A', 'b', 'cd']);
  expect(await mpd.values('lsinfo cd/image.cue', 'Range')).toEqual(['0.000-2.000', '2.000-']);
  expect(await files('listfiles cd')).toEqual(['image.cue', 'image.wav']);
  expect(await files('search title NING')).toEqual([MORNING, EVENING]);
  expect(await files('find albumartistsort Bob')).toEqual(['A/duet.wav']);
  expect(await files('find composer ""')).toEqual(all);
  expect(await files('find title ""')).toEqual(['loose.wav']);
  expect(await files('find artist Ann sort -Track window 0:2')).toEqual(['A/duet.wav', EVENING]);
  expect(await mpd.call('list album base A group artist')).toEqual([
    ...['Artist: Ann', 'Album: Two'],
    ...['Artist: Bob', 'Album: Two'],
  ]);
  expect(await mpd.call('count artist Ann group date')).toEqual([
    ...['Date: ', 'songs: 1', 'playtime: 1'],
    ...['Date: 1999', 'songs: 2', 'playtime: 2'],
  ]);
  expect((await mpd.send('find base nowhere')).end).toBe('ACK [50@0] {find} No such directory');
});

test('matches are queued at a position, and the queue describes them as the library does', async () => {
  const { mpd } = await mpdDaemon(MUSIC);
  await mpd.call('findadd base cd');
  await mpd.call('searchadd artist ann sort Title position 1');
  const queued = [CUE_TRACKS[0], 'A/duet.wav', EVENING, MORNING, CUE_TRACKS[1]];
  const described = [];
  for (const uri of queued) described.push(...(await mpd.call(`lsinfo ${quote(uri)}`)));
  const lines = await mpd.call('playlistinfo');
  expect(lines.filter((line) => !/^(Pos|Id): /.test(line))).toEqual(described);
});

test('several folders lie side by side, and update finds a new file', async () => {
  const { mpd, player, cwd } = await mpdDaemon({ ...MUSIC, 'other/music/new.wav': song() });
  await player.call('library.add-folder', { path: join(cwd, 'other/music') });
  writeFileSync(join(cwd, 'other/music/newer.wav'), song());
  expect(await mpd.fields('update "music (2)"')).toHaveProperty('updating_db');
  while ((await mpd.fields('status')).updating_db) await mpd.call('idle update');
  for (const command of ['lsinfo', 'listfiles'])
    expect(await mpd.values(command, 'directory')).toEqual(['music', 'music (2)']);
  expect(await mpd.values('search file new', 'file')).toEqual([
    'music (2)/new.wav',
    'music (2)/newer.wav',
  ]);
});

test('pictures come whole in chunks, and a comment cannot pose as one', async () => {
  const tag = id3(
    4,
    ['APIC', bytes([0], 'image/png\0', [3, 0], PICTURE)],
    ['TXXX', utf8('mood\0calm\nOK')],
    ['TXXX', utf8('binary\x005')],
  );
  const frame = Buffer.concat([bytes([0xff, 0xfb, 0x90, 0])], 417);
  const tagged = Buffer.concat([tag, ...Array(20).fill(frame)]);
  const { mpd } = await mpdDaemon({
    ...MUSIC,
    'music/cd/Folder.png': PICTURE,
    'music/a.mp3': tagged,
  });
  expect(await fetchPicture(mpd, `albumart ${CUE_TRACKS[1]}`)).toHaveLength(3);
  await mpd.call('binarylimit 999');
  for (const command of [`albumart ${CUE_TRACKS[1]}`, 'readpicture a.mp3']) {
    const chunks = await fetchPicture(mpd, command);
    expect(chunks).toHaveLength(21);
    expect(Buffer.concat(chunks).equals(PICTURE)).toBe(true);
    expect((await mpd.send(`${command} 20001`)).end).toMatch('Offset too large');
  }
  expect(await mpd.values('readpicture a.mp3 0', 'type')).toEqual(['image/png']);
  expect(await mpd.call('readpicture loose.wav 0')).toEqual([]);
  expect(await mpd.call('readcomments a.mp3')).toEqual(['mood: calm OK']);
});

test('no path or link reaches a file outside the library', async () => {
  const outside = { 'private/cover.png': PICTURE, 'private/a.wav': song(), 'cover.png': PICTURE };
  const { mpd, cwd } = await mpdDaemon(
    { ...MUSIC, ...outside, 'music/b/shared.png': PICTURE },
    {
      prepare({ cwd, music }) {
        mkdirSync(join(music, 'links'));
        symlinkSync(join(cwd, 'private'), join(music, 'links/folder'));
        symlinkSync(join(cwd, 'private/a.wav'), join(music, 'links/a.wav'));
        symlinkSync(join(cwd, 'cover.png'), join(music, 'links/cover.png'));
        symlinkSync(join(music, 'b/shared.png'), join(music, 'A/cover.png'));
      },
    },
  );
  const folders = ['..', '../private', 'A/../../private', join(cwd, 'private'), 'links/folder'];
  const commands = [...folders, 'links'].flatMap((folder) => [
    `albumart ${quote(`${folder}/a.wav`)} 0`,
    `readpicture ${quote(`${folder}/a.wav`)} 0`,
    `readcomments ${quote(`${folder}/a.wav`)}`,
  ]);
  for (const command of [...commands, ...folders.map((folder) => `listfiles ${quote(folder)}`)])
    expect(await mpd.send(command), command).toEqual({
      lines: [],
      end: expect.stringMatching(/^ACK/),
    });
  expect(await mpd.call('listfiles links')).toEqual([]);
  expect(await mpd.values('albumart A/duet.wav 0', 'size')).toEqual(['20000']);
});

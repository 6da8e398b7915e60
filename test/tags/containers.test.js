import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readFolderTags } from '../../src/tags/folder-tags.js';
import { readTags } from '../../src/tags/read-tags.js';
import { runCli } from '../support/cli.js';
import { damagedBytes } from '../support/damage.js';
import { scratch } from '../support/scratch.js';
import { ape, bytes, id3, le32, mp3, tagsOf, tone, utf16 } from './tagged-files.js';

const NAMED =
  '-metadata title=Größe -metadata artist=On/Off -metadata album=Disc -metadata track=4';
const named = (type, options = '') => tone.bytes(type, `${NAMED} ${options}`);

test.for([
  ['flac'],
  ['mp3'],
  ['mp3', '-write_xing 0'],
  ['mp3', '-ar 22050 -ac 1'],
  ['ogg'],
  ['opus'],
  ['oga'],
  ['opus', '-output_ts_offset 3600'],
  ['m4a'],
  ['mp4'],
  ['webm'],
  ['mka', '-c:a flac'],
  ['tta'],
  ['wv'],
  ['wma'],
  ['wav'],
  ['wav', '-rf64 always'],
  ['wav', '-c:a adpcm_ms'],
  ['aiff', '-write_id3v2 1 -id3v2_version 3'],
  ['aac', '-write_id3v2 1'],
  ['caf'],
  ['au'],
])('%s %s has its tags and length', async ([type, options]) => {
  const tags = await tagsOf(named(type, options));
  expect(tags).toMatchObject({ title: 'Größe', artists: ['On/Off'], album: 'Disc', track: 4 });
  expect(Math.abs(tags.duration - 3)).toBeLessThan(0.05);
});

test("a WAV file's ID3 chunk, after the audio, counts for more than its INFO list", async () => {
  const tag = id3(3, ['TIT2', utf16('Newer')]);
  const file = bytes(named('wav'), 'id3 ', le32(tag.length), tag);
  expect(await tagsOf(file)).toMatchObject({ title: 'Newer', album: 'Disc', duration: 3 });
});

test.for([
  ['mp3', 0.15],
  ['opus', 0],
])('%s files that were joined have the length of both', async ([type, slack]) => {
  const other = tone.bytes(type, '-serial_offset 7 -fflags +bitexact');
  const { duration } = await tagsOf(bytes(named(type), other));
  expect(Math.abs(duration - 6)).toBeLessThanOrEqual(slack);
});

test('a folder includes downloads in .webm and .mp4', async () => {
  const cwd = scratch({ 'a.webm': named('webm'), 'b.mp4': named('mp4') });
  const listed = JSON.parse((await runCli(['list', '.', '--json'], { cwd })).stdout);
  expect(listed).toMatchObject(
    [1, 2].map(() => ({ title: 'Größe', artists: ['On/Off'], track: 4 })),
  );
});

test("a cue sheet's disc, date and genre reach its tracks", async () => {
  const head =
    'REM DISCNUMBER 2\nREM DATE 1994\nREM GENRE "Free Jazz"\nPERFORMER Band\nFILE a.flac WAVE\n';
  const tracks =
    'TRACK 01 AUDIO\nINDEX 01 00:00:00\nTRACK 02 AUDIO\nPERFORMER Guest\nINDEX 01 00:01:00';
  const cwd = scratch({ 'a.cue': head + tracks, 'a.flac': named('flac') });
  const album = { albumArtist: 'Band', disc: 2, year: 1994, genre: 'Free Jazz' };
  expect(JSON.parse((await runCli(['list', 'a.cue', '--json'], { cwd })).stdout)).toMatchObject([
    { ...album, track: 1, artists: ['Band'] },
    { ...album, track: 2, artists: ['Guest'] },
  ]);
});

test('a missing file, an empty one and a folder have no tags, and cost the others nothing', async () => {
  const folder = scratch({ empty: '', 'inner/a': '', good: named('flac') });
  const tags = await readFolderTags(
    ['gone', 'empty', 'inner', 'good'].map((name) => join(folder, name)),
  );
  expect(tags.map(({ title }) => title)).toEqual([undefined, undefined, undefined, 'Größe']);
});

test.for([
  ['flac', () => named('flac')],
  ['mp3', () => bytes(mp3(4, ['TIT2', utf16('Größe')]), ape({ Album: 'Disc' }))],
  ['ogg', () => named('ogg')],
  ['webm', () => named('webm')],
  ['wav', () => named('wav', '-t 0.01')],
])('a damaged %s file gives sound values, the same to both readers', async ([, make]) => {
  const whole = make();
  let titled = 0;
  const holds = async (damaged) => {
    const path = join(scratch({ a: damaged }), 'a');
    const [tags] = await readFolderTags([path]);
    expect(await readTags(path)).toEqual(tags);
    expect(JSON.stringify(tags)).not.toMatch(/:(null|""|-\d)/);
    if (tags.title === 'Größe') titled++;
  };
  const places = [0, 64, 128, 192, whole.length - 64];
  await fc.assert(fc.asyncProperty(damagedBytes(whole, places), holds), { numRuns: 60 });
  expect(titled).toBeGreaterThan(3);
});

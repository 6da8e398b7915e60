import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createPlayer } from '../../dist/src/player/index.js';
import { spellings } from '../../dist/src/playlist/locate.js';
import { PlaylistCache } from '../../dist/src/playlist/playlist-cache.js';
import { writePlaylist } from '../../dist/src/playlist/write.js';
import { TimeSlicer } from '../../dist/src/system/time-slicer.js';
import { runCli } from '../support/cli.js';
import { needs } from '../support/needs.js';
import { scratch } from '../support/scratch.js';
import { expand, sheet, wav } from './expand.js';

const awkward = fc.constantFrom(...'aé#%20 \n\r\t\\&<>"\':?,=[\x01\u00a0\u2028\ufeff\uffff東🎵');
const text = fc.string({ unit: awkward, minLength: 1, maxLength: 6 });
const amount = fc.integer({ min: 0, max: 7000 }).map((frames) => frames / 75);
const details = { title: text, artist: text, album: text, start: amount, duration: amount };
const edits = { gainDb: amount, gapBefore: amount, gapAfter: amount };
const anyEntry = fc.record(
  { path: text, ...details, ...edits, replayGain: fc.record({ albumDb: amount }) },
  { requiredKeys: ['path'] },
);

test.for(['m3u8', 'pls', 'xspf'])('any entries read back the same from .%s', async (extension) => {
  const property = fc.asyncProperty(fc.array(anyEntry), fc.boolean(), async (given, exist) => {
    const folder = scratch();
    mkdirSync(`${folder}/up`);
    const entries = given.map((entry, i) => ({
      ...entry,
      path: `${folder}/${i % 2 ? 'up/' : ''}${entry.path}`,
      ...(entry.duration && { end: (entry.start ?? 0) + entry.duration }),
      ...(!exist && { missing: true }),
    }));
    if (exist) for (const { path } of entries) writeFileSync(path, 'x');
    await writePlaylist(`${folder}/up/l.${extension}`, entries);
    const read = await expand(`${folder}/up/l.${extension}`);
    expect([read.entries, read.problems]).toEqual([entries, []]);
  });
  await fc.assert(property, { seed: 1, numRuns: 80 });
});

const SAMPLES = {
  m3u: '#EXTM3U\n#EXTINF:1 a="b,c",T\n#CHAINPLAY:{"start":1}\nfile:///a%20b.wav\na.wav\n',
  pls: '[playlist]\nFile1=a.wav\nTitle1=T\nLength1=3\n',
  xspf: '<playlist><trackList><track><location>a%2Ewav</location></track></trackList></playlist>',
  cue: sheet('a.wav'),
  'raw.cue': `FILE a BINARY\nTRACK 1 MODE1/2048\nINDEX 1 0:0:0\nTRACK 2 AUDIO\nPREGAP 0:2:0\nINDEX 1 0:9:0`,
  wpl: '<?wpl version="1.0"?><smil><body><seq><media src="a&#38;.wav"/></seq></body></smil>',
  asx: '<asx><entry><title>T</title><ref href="a.wav"/><starttime value="0:01"/></entry></asx>',
  lst: '#START [1];0:01\n#STOP -1\n#GAP 1,2\nin.m3u\n./?pattern=*.wav\n',
};

// Only parsed, never followed: damage can make a name point anywhere.
test.for(Object.keys(SAMPLES))('a damaged .%s gives items or a plain error', async (extension) => {
  const put = fc.oneof(
    fc.uint8Array({ maxLength: 3 }),
    text.map((t) => Buffer.from(t)),
  );
  const cut = fc.tuple(fc.nat(SAMPLES[extension].length), fc.nat(4), put);
  const splice = (all, [at, n, bytes]) =>
    Buffer.concat([all.subarray(0, at), bytes, all.subarray(at + n)]);
  const property = fc.asyncProperty(fc.array(cut, { maxLength: 4 }), async (cuts) => {
    const playlists = new PlaylistCache(new TimeSlicer(new AbortController().signal), {
      onProblem() {},
    });
    const bytes = cuts.reduce(splice, Buffer.from(SAMPLES[extension]));
    const read = await playlists
      .readFetched({ url: `l.${extension}`, bytes })
      .catch((error) => error);
    if (read instanceof Error) return void expect(read.name).toBe('Error');
    for (const { location, details: { start = 0, end = Infinity } = {} } of read.items) {
      expect(spellings(location, true).named).toBeTypeOf('string');
      expect(start >= 0 && end > start).toBe(true);
    }
  });
  await fc.assert(property, { seed: 2, numRuns: 400 });
});

test.for(['m3u8', 'pls'])('mpv plays the .%s that list writes', async (extension, context) => {
  needs(context, 'mpv');
  const cwd = scratch({ '#1 100%.wav': wav(1), 'b.wav': wav(1) });
  await runCli(['list', '.', '-o', `l.${extension}`], { cwd });
  const flags = [
    '--no-config',
    '--ao=null',
    '--ao-null-untimed',
    '--quiet',
    '--term-playing-msg=HEARD',
  ];
  const printed = execFileSync('mpv', [...flags, `l.${extension}`], { cwd }).toString();
  expect(printed.match(/HEARD/g)).toHaveLength(2);
});

test('list gives every key, names what is missing, and keeps escapes off the terminal', async () => {
  const cwd = scratch({ 'a.wav': wav(3), 'l.m3u': 'a.wav\n#EXTINF:-1,\x1b[2J\ngone.mp3' });
  const { stdout, stderr, status } = await runCli(['list', 'l.m3u', '--json'], { cwd });
  const blank = {
    ...{ title: null, artist: null, album: null, start: null, end: null },
    ...{ artists: [], albumArtist: null, disc: null, track: null, year: null, genre: null },
    composer: null,
    chapters: [],
  };
  expect(JSON.parse(stdout)).toEqual([
    { ...blank, path: `${cwd}/a.wav`, duration: 3, missing: false },
    { ...blank, path: `${cwd}/gone.mp3`, title: '\x1b[2J', duration: null, missing: true },
  ]);
  expect([status, stderr]).toEqual([1, expect.stringContaining('gone.mp3')]);
  expect((await runCli(['list', 'l.m3u'], { cwd })).stdout).toContain('missing  \ufffd[2J');
});

test('list replaces a playlist only with --force', async () => {
  const cwd = scratch({ 'a.wav': wav(1), 'l.m3u': 'old' });
  expect((await runCli(['list', 'a.wav', '-o', 'l.m3u'], { cwd })).status).toBe(2);
  expect(readFileSync(`${cwd}/l.m3u`, 'utf8')).toBe('old');
  expect((await runCli(['list', 'a.wav', '-o', 'l.m3u', '--force'], { cwd })).status).toBe(0);
  expect(readFileSync(`${cwd}/l.m3u`, 'utf8')).toBe('#EXTM3U\n#EXTINF:1,\na.wav\n');
});

test.for(['Musik', 'Music Musik', 'unmounted'])(
  'list %s --force leaves a good list alone',
  async (inputs) => {
    const cwd = scratch({ 'Music/a.wav': wav(1), 'unmounted/.keep': '', 'l.m3u': 'old' });
    const result = await runCli(['list', ...inputs.split(' '), '-o', 'l.m3u', '--force'], { cwd });
    expect([result.status, readFileSync(`${cwd}/l.m3u`, 'utf8')]).toEqual([1, 'old']);
  },
);

test('list rewrites a playlist in place, with its missing tracks', async () => {
  const cwd = scratch({ 'a.wav': wav(1), 'l.m3u': 'a.wav\ngone.mp3' });
  await runCli(['list', 'l.m3u', '-o', 'l.m3u', '--force'], { cwd });
  expect(readFileSync(`${cwd}/l.m3u`, 'utf8')).toMatch(/^#EXTM3U.*a\.wav.*gone\.mp3/s);
});

test('an empty queue does not replace a playlist', async () => {
  const path = `${scratch({ 'l.m3u': 'old' })}/l.m3u`;
  await expect(writePlaylist(path, [], { force: true })).rejects.toThrow('nothing to play');
  expect(readFileSync(path, 'utf8')).toBe('old');
});

test('a queue that is still being added to is saved whole', async () => {
  const names = Array.from({ length: 5000 }, (_, index) => `${index}.wav`);
  const folder = scratch({ '0.wav': wav(1), 'in.m3u': names.join('\n') });
  const player = await createPlayer({ output: 'null' });
  void player.add([`${folder}/in.m3u`]);
  await player.queue.save(`${folder}/out.m3u`, false);
  await player.close();
  expect(readFileSync(`${folder}/out.m3u`, 'utf8').match(/^\d+\.wav$/gm)).toEqual(names);
});

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { nextChapterStart, previousChapterStart } from '../../src/tags/chapters.js';
import { detailsOf } from '../../src/tags/entry-tags.js';
import { encode } from '../decoders/decode.js';
import { household } from '../support/daemon.js';
import { scratch } from '../support/scratch.js';
import { startScreen } from '../support/tmux.js';
import { be32, bytes, flac, frame, mp3, tagsOf, tone, utf16 } from './tagged-files.js';

const CHAPTERS = [0, 1, 2].map((start) => ({ title: `Part № ${start + 1}`, start }));
const sections = CHAPTERS.map(
  ({ title, start }) =>
    `[CHAPTER]\nTIMEBASE=1/1\nSTART=${start}\nEND=${start + 1}\ntitle=${title}\n`,
);
const list = join(scratch({ list: `;FFMETADATA1\n${sections.join('')}` }), 'list');
const book = (type, options = '') =>
  readFileSync(
    encode(tone.source, `-i ${list} -map_chapters 1 ${options}`, join(scratch(), `a.${type}`)),
  );

test.for([
  ['m4b'],
  ['m4b', '-movflags +disable_chpl+faststart'],
  ['mka'],
  ['webm'],
  ['mp3'],
  ['mp3', '-id3v2_version 3'],
])('%s %s has its chapters', async ([type, options]) =>
  expect((await tagsOf(book(type, options))).chapters).toEqual(CHAPTERS),
);

test('an Opus file has the chapters of its comments', async () => {
  const file = tone.bytes('opus', '-metadata CHAPTER000=00:00:01.250 -metadata CHAPTER000NAME=One');
  expect((await tagsOf(file)).chapters).toEqual([{ title: 'One', start: 1.25 }]);
});

test("an M4B file with only Nero's list has its chapters", async () => {
  const file = book('m4b');
  file.write('free', file.lastIndexOf('tref'));
  expect((await tagsOf(file)).chapters).toEqual(CHAPTERS);
});

test('chapters are sorted and named, and those past the end or with no time are dropped', async () => {
  const comments = [
    'CHAPTER002=00:00:01.500',
    'chapter001=0:00',
    'CHAPTER001NAME=Start',
    'CHAPTER003=01:00:00',
    'CHAPTER004=soon',
    'CHAPTER005NAME=Lost',
  ];
  const expected = [
    { title: 'Start', start: 0 },
    { title: 'Chapter 2', start: 1.5 },
  ];
  expect((await tagsOf(flac(...comments))).chapters).toEqual(expected);
  const chapter = (ms, ...frames) => [
    'CHAP',
    bytes(`c${ms}\0`, be32(ms), Buffer.alloc(12), ...frames),
  ];
  const tags = await tagsOf(mp3(3, chapter(1500), chapter(0, frame(3, 'TIT2', utf16('Start')))));
  expect([tags.title, tags.chapters]).toEqual([undefined, expected]);
});

test.for([
  [5, 10, 0],
  [9.999, 60, 0],
  [12, 60, 0],
  [30, 60, 10],
  [61, undefined, 10],
  [70, undefined, 60],
])('at %d s the next chapter is at %s, and the previous at %d', ([seconds, next, previous]) => {
  const chapters = [10, 60].map((start) => ({ title: '', start }));
  expect(nextChapterStart(chapters, seconds)).toBe(next);
  expect(previousChapterStart(chapters, seconds)).toBe(previous);
});

test("a slice has the chapters that sound in it, timed from the slice's start", () => {
  const inSlice = (slice) => detailsOf({ path: 'a', ...slice }, { chapters: CHAPTERS }).chapters;
  expect(inSlice({ start: 1.5 })).toEqual([
    { title: 'Part № 2', start: 0 },
    { title: 'Part № 3', start: 0.5 },
  ]);
  expect(inSlice({ start: 1, end: 2 })).toEqual([]);
});

/** A minute of silence with chapters at 0, 20 and 40 s. */
function longBook() {
  const chapters = [0, 20, 40].map(
    (start, index) =>
      `-metadata CHAPTER00${index}=00:00:${start} -metadata CHAPTER00${index}NAME=Part${index + 1}`,
  );
  return tone.bytes(
    'flac',
    `-af apad -t 60 -ar 8000 -metadata artist=Ada -metadata date=1971 ${chapters.join(' ')}`,
  );
}

test('ctl moves by chapter, and never ends the book or leaves a track that has none', async () => {
  const home = household({ 'book.flac': longBook(), 'song.flac': tone.bytes('flac') });
  const player = await home.start('daemon', '--output', 'null', 'book.flac');
  const { track } = await player.statusWhen(({ track }) => track?.chapters.length > 0);
  expect(track).toMatchObject({
    artists: ['Ada'],
    year: 1971,
    chapters: [0, 20, 40].map((start) => ({ start })),
  });
  await player.call('pause');
  const positionAfter = async (method) => {
    await player.call(method);
    return (await player.call('status')).position;
  };
  await player.call('seek', { seconds: 1 });
  expect(await positionAfter('chapter.next')).toBeCloseTo(20, 1);
  expect((await home.run('ctl', 'chapter', 'next')).status).toBe(0);
  expect((await home.run('ctl', 'status', '--format', '{chapter}')).stdout).toBe('Part3\n');
  await expect(player.call('chapter.next')).rejects.toThrow('this is the last chapter');
  expect(await positionAfter('chapter.previous')).toBeCloseTo(20, 1);

  await player.call('queue.add', { inputs: [join(home.cwd, 'song.flac')] });
  await player.call('chapter.next');
  await player.call('chapter.next');
  await expect(player.call('chapter.next')).rejects.toThrow('this track has no chapters');
  expect((await player.call('status')).index).toBe(1);
});

test('the screen marks chapters on the bar, names the current one, and moves by key', async (t) => {
  const cwd = scratch({ 'book.flac': longBook() });
  const screen = startScreen(t, ['book.flac', '--output', 'null'], { cwd });
  await screen.shows(/●─+┼─+┼─+/);
  screen.press(']', ']');
  await screen.shows(/book\.flac {2}Part3/);
  await screen.shows(/━┿━+●/);
});

import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import midi from '../../decoders/midi.js';
import { readTags } from '../../src/tags/read-tags.js';
import { scratch } from '../support/scratch.js';
import { memorySource, open, readAll } from './decode.js';
import { chunk, END, midiFile, tempo, text, track } from './midi-writer.js';

const NOTE = track([250, 0x90, 60, 100], [500, 0x80, 60, 30], [250, ...END]);
const NOTE_EVENTS = [
  [0.25, 0x90, 60, 100],
  [0.75, 0x80, 60, 30],
];

const opened = (bytes, options) => open(midi, memorySource(bytes), options);
const rows = ({ score }) =>
  score.events.map(({ seconds, data }) => [Number(seconds.toFixed(9)), ...data]);
const tagsOf = (bytes) => readTags(join(scratch({ 'a.mid': bytes }), 'a.mid'));

test('a song is stereo silence of its length, with the whole score wherever it is opened', async () => {
  const song = await opened(midiFile([NOTE], { type: 0 }), { startSeconds: 0.5 });
  expect(song).toMatchObject({ duration: 1, format: { sampleRate: 44_100, channels: 2 } });
  expect(rows(song)).toEqual(NOTE_EVENTS);
  const into = [new Float32Array(100).fill(1), new Float32Array(100).fill(1)];
  expect(song.read(into)).toBe(100);
  expect(into).toEqual([new Float32Array(100), new Float32Array(100)]);
  expect(await readAll(song)).toMatchObject({ frames: 22_050 - 100, error: undefined });
});

test("one track's tempo map times the others", async () => {
  const conductor = track([0, 0xff, 0x58, 4, 6, 3, 24, 8], [2000, ...tempo(250_000)], [0, ...END]);
  const song = await opened(midiFile([track([1000, 0xc0, 1], [2000, 0xc0, 2]), conductor]));
  expect(rows(song)).toEqual([
    [1, 0xc0, 1],
    [2.5, 0xc0, 2],
  ]);
  expect(song.score.tempos).toEqual([
    { seconds: 0, beats: 0, bpm: 120, numerator: 6, denominator: 8, barBeats: 0 },
    { seconds: 2, beats: 4, bpm: 240, numerator: 6, denominator: 8, barBeats: 3 },
  ]);
});

test.each([
  [25, 40, 1],
  [29, 100, 1001 / 3000],
])('SMPTE time at %i frames ignores the tempo', async (rate, ticks, seconds) => {
  const events = track([0, ...tempo(100_000)], [1000, ...END]);
  const song = await opened(midiFile([events], { division: ((256 - rate) << 8) + ticks }));
  expect(song.duration).toBeCloseTo(seconds, 9);
});

test('running status lasts across meta events, and velocity 0 is a note-off', async () => {
  const events = track([0, 0x91, 60, 200], [0, ...text(1, 'hi')], [100, 60, 0]);
  expect(rows(await opened(midiFile([events])))).toEqual([
    [0, 0x91, 60, 127],
    [0.1, 0x81, 60, 64],
  ]);
});

test('a sysex in packets arrives whole', async () => {
  const events = track([0, 0xf7, 1, 0xf8], [0, 0xf0, 2, 0x7e, 0x7f], [10, 0xf7, 3, 9, 1, 0xf7]);
  expect(rows(await opened(midiFile([events])))).toEqual([[0.01, 0xf0, 0x7e, 0x7f, 9, 1, 0xf7]]);
});

test('the tracks of type 2 play in turn', async () => {
  const song = await opened(midiFile([NOTE, NOTE], { type: 2 }));
  expect(rows(song).map(([seconds]) => seconds)).toEqual([0.25, 0.75, 1.25, 1.75]);
});

test('overlapping notes get their lengths in order; a key that lacks a note-off gets none', async () => {
  const ons = [60, 60, 62, 62].map((key) => [100, 0x90, key, 1]);
  const offs = [60, 62, 60].map((key) => [100, 0x80, key, 1]);
  const { score } = await opened(midiFile([track(...ons, ...offs)]));
  const lengths = score.events.slice(0, 4).map(({ data }) => data.lengthSeconds?.toFixed(3));
  expect(lengths).toEqual(['0.400', '0.500', undefined, undefined]);
});

function riff(bytes) {
  const size = Buffer.alloc(4);
  size.writeUInt32LE(bytes.length);
  return Buffer.concat([Buffer.from('RIFF\0\0\0\0RMIDDISP\x01\0\0\0x\0data'), size, bytes]);
}

test.each([
  ['an unknown chunk', midiFile([chunk('XFIH', Buffer.from('MTrk')), NOTE], { count: 1 })],
  ['padding before a track', midiFile([Buffer.alloc(3), NOTE], { count: 1 })],
  ['padding at the end', Buffer.concat([midiFile([NOTE]), Buffer.alloc(77, 0x1a)])],
  ['a RIFF wrapper', riff(midiFile([NOTE]))],
  ['a MacBinary wrapper', Buffer.concat([Buffer.alloc(128), midiFile([NOTE])])],
])('a file with %s plays', async (_, bytes) => {
  expect(midi.probe(memorySource(bytes))).toBeGreaterThan(0.5);
  const song = await opened(bytes);
  expect(rows(song)).toEqual(NOTE_EVENTS);
  expect(await readAll(song)).toMatchObject({ frames: 44_100, error: undefined });
});

test('a damaged track lets go of its notes, the others play on, and the end names it', async () => {
  const broken = track([100, 0x91, 50, 90], [400, 0xf4], [0, 0x91, 51, 90]);
  const song = await opened(midiFile([broken, NOTE]));
  expect(rows(song)).toEqual([
    [0.1, 0x91, 50, 90],
    NOTE_EVENTS[0],
    [0.5, 0x81, 50, 64],
    NOTE_EVENTS[1],
  ]);
  expect(await readAll(song)).toMatchObject({
    frames: 44_100,
    error: 'it is damaged: track 1 holds bytes that are no event at 0.50 s',
  });
});

test('a file cut anywhere is refused or named', async () => {
  const whole = midiFile([NOTE, NOTE]);
  for (let length = 4; length < whole.length - 1; length++) {
    const outcome = await opened(whole.subarray(0, length)).then(readAll, ({ message }) => ({
      error: message,
    }));
    expect(outcome.error, `${length} bytes`).toMatch(/^it (is damaged|is truncated|holds no)/);
  }
});

test.each([
  ['0 ticks', midiFile([NOTE], { division: 0 })],
  ['type 7', midiFile([NOTE], { type: 7 })],
  ['24 hours', midiFile([track([2 ** 28 - 1, 0xc0, 0])])],
  ['1024 tracks', midiFile(Array(1025).fill(NOTE))],
  ['1,000,000', midiFile([chunk('MTrk', Buffer.alloc(3_000_003, Buffer.from([0, 0xc0, 0])))])],
])('a refusal speaks of %s', async (words, bytes) => {
  await expect(opened(bytes)).rejects.toThrow(words);
});

test('a file over the size limit is refused unread', async () => {
  const source = Object.assign(memorySource(midiFile([NOTE])), { size: 2 ** 26 });
  await expect(open(midi, source)).rejects.toThrow('larger than 32 MB');
  expect(source.bytesRead).toBe(0);
});

test('whatever bytes are changed, the score is in order and holds only MIDI messages', async () => {
  const conductor = track([0, ...tempo(400_000)], [9, 0xf0, 2, 1, 0xf7], [9, 0xff, 0x58, 2, 3, 2]);
  const whole = midiFile([conductor, NOTE, NOTE]);
  const changes = fc.array(fc.tuple(fc.nat(whole.length - 1), fc.nat(255)), { maxLength: 4 });
  const holds = async (list) => {
    const bytes = Buffer.from(whole);
    for (const [at, byte] of list) bytes[at] = byte;
    const song = await opened(bytes).catch(({ message }) => {
      expect(message).toMatch(/^its? /);
    });
    let last = 0;
    for (const { seconds, data } of song?.score.events ?? []) {
      expect(seconds >= last && seconds <= song.duration).toBe(true);
      expect(data.slice(1, data[0] === 0xf0 ? -1 : 3).every((byte) => byte < 128)).toBe(true);
      last = seconds;
    }
  };
  await fc.assert(fc.asyncProperty(changes, holds), { seed: 1, numRuns: 500 });
});

test.each([
  ['UTF-8', Buffer.from('Für Elise\0\0'), 'Für Elise'],
  ['Latin-1', Buffer.from('Für Elise', 'latin1'), 'Für Elise'],
  ['a placeholder', 'Tempo Track', undefined],
])('the first track names the song, given %s', async (_, name, title) => {
  const tags = await tagsOf(midiFile([track([0, ...text(3, name)]), NOTE]));
  expect(tags).toMatchObject({ title, duration: 1 });
});

test("an instrument's name is no title, and karaoke credits are", async () => {
  const piano = track([0, ...text(3, 'Piano')], [0, 0x90, 60, 1]);
  expect((await tagsOf(midiFile([piano, NOTE]))).title).toBeUndefined();
  const words = track([0, ...text(1, '@TDaisy')], [0, ...text(1, '@TDacre')]);
  expect(await tagsOf(midiFile([piano, words]))).toMatchObject({ title: 'Daisy', artist: 'Dacre' });
});

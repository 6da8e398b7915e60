import { expect, test } from 'vitest';
import { album, music, relativeError } from '../decoders/fixtures.js';
import { counting, rendered, rig } from '../player/rig.js';
import { frameNumbers, maxDifference, numbered, runs, sine, wav } from '../support/signals.js';

const cut = (samples, from, to) => samples.map((channel) => channel.subarray(from, to));
const level = (frames, channels) => channels.map((value) => new Float32Array(frames).fill(value));
const SMOOTHER = `export default { name: 'smoother', init({ next }) {
  const last = [0, 0];
  return { playSamples(block) {
    block.samples.forEach((channel, c) => channel.forEach((x, i) => { channel[i] = last[c] += 0.01 * (x - last[c]); }));
    return next.playSamples(block);
  } };
} };`;

test('lossless tracks of any length and codec join on the device without a frame between', async (t) => {
  const files = {
    'a.flac': album(numbered(10_001), 44_100).bytes('flac'),
    'b.wav': counting(1, 10_001),
    'c.wv': album(numbered(7, 10_002), 44_100).bytes('wv'),
    'd.m4a': album(numbered(30_000, 10_009), 44_100).bytes('alac.m4a'),
  };
  const { card, seen, start, playOut } = await rig(t, files);
  await start(...Object.keys(files));
  await playOut();
  expect(card.runs).toEqual([[0, 40_008]]);
  expect(card.channels[0]).toHaveLength(40_009);
  expect([card.openCount, seen.tracks.length]).toEqual([1, 4]);
});

test.for(['mp3', 'm4a', 'ogg', 'opus'])(
  'a piece cut into %s tracks has its length and shape again',
  async (type) => {
    const whole = music(70_003);
    const parts = [cut(whole, 0, 30_011), cut(whole, 30_011)].map((part) =>
      album(part).bytes(type),
    );
    const { samples } = await rendered({ [`1.${type}`]: parts[0], [`2.${type}`]: parts[1] }, [
      `1.${type}`,
      `2.${type}`,
    ]);
    expect(relativeError(samples[0], whole[0])).toBeLessThan(0.1);
  },
);

test.for([undefined, 48_000])(
  'a filter and a resampler (%s Hz) cannot tell a join',
  async (sampleRate) => {
    const whole = music(40_000);
    const files = {
      'f.js': SMOOTHER,
      'all.wav': wav(whole),
      '1.wav': wav(cut(whole, 0, 12_345)),
      '2.wav': wav(cut(whole, 12_345)),
    };
    const options = (path) => ({ filters: [path('f.js')], sampleRate });
    const [one, two] = [
      await rendered(files, ['all.wav'], options),
      await rendered(files, ['1.wav', '2.wav'], options),
    ];
    expect(maxDifference(one.samples[1], two.samples[1])).toBe(0);
  },
);

test("a render converts later tracks to the first one's format, keeping pitch and length", async () => {
  const files = {
    'a.wav': counting(1000),
    'b.wav': wav([sine(24_000, 440, 24_000)], 24_000, 32),
    'c.wav': counting(500, 1000),
  };
  const { samples, sampleRate } = await rendered(files, Object.keys(files));
  expect([sampleRate, samples[0].length]).toEqual([44_100, 1000 + 44_100 + 500]);
  expect(
    maxDifference(samples[1].subarray(2000, 44_000), sine(43_000, 440).subarray(1000)),
  ).toBeLessThan(1e-5);
  expect(runs(frameNumbers(cut(samples, 45_100)))).toEqual([[1000, 1499]]);
});

test.for([44_100, 32_000])('a crossfade into a track at %i Hz keeps the power', async (rate) => {
  const files = {
    'a.wav': wav(level(3 * 44_100, [0.5, 0])),
    'b.wav': wav(level(3 * rate, [0, 0.5]), rate),
  };
  const {
    samples: [left, right],
  } = await rendered(files, ['a.wav', 'b.wav'], { crossfadeSeconds: 1 });
  expect(left).toHaveLength(5 * 44_100);
  const powers = left.subarray(0, -1000).map((value, i) => Math.hypot(value, right[i]));
  expect(
    maxDifference(
      powers,
      powers.map(() => 0.5),
    ),
  ).toBeLessThan(1e-4);
  expect([left[2 * 44_100 - 1], right[2 * 44_100 - 1], left[3 * 44_100]]).toEqual([0.5, 0, 0]);
  expect(left[2.5 * 44_100]).toBeCloseTo(0.5 * Math.SQRT1_2, 4);
});

test('a crossfade takes no more than half of a short track', async () => {
  const files = {
    'a.wav': counting(200_000),
    'b.wav': counting(10_000),
    'c.wav': counting(1, 0, 48_000),
    'd.wav': counting(200_000),
  };
  const lengthOf = async (...names) =>
    (await rendered(files, names, { crossfadeSeconds: 2 })).samples[0].length;
  expect(await lengthOf('a.wav', 'b.wav', 'd.wav')).toBe(400_000);
  expect(await lengthOf('a.wav', 'c.wav', 'd.wav')).toBe(400_001);
});

test('a crossfade across formats is heard on one open device', async (t) => {
  const files = {
    'a.wav': wav(level(44_100, [0.5]), 22_050),
    'b.wav': wav(level(96_000, [0, 0.5]), 48_000),
  };
  const { card, start, playOut } = await rig(t, files, { crossfadeSeconds: 0.25 });
  await start('a.wav', 'b.wav');
  await playOut();
  expect(card.sessions.map(({ format }) => format)).toEqual([{ sampleRate: 44_100, channels: 2 }]);
  expect(card.channels[0]).toHaveLength(3.75 * 44_100);
});

test('a truncated track plays as far as it goes, is named, and the next follows', async () => {
  const files = {
    'a.wav': counting(10_000).subarray(0, 44 + 4 * 6000),
    'b.wav': counting(100, 6000),
  };
  const { samples, faults, path } = await rendered(files, ['a.wav', 'b.wav']);
  expect(runs(frameNumbers(samples))).toEqual([[0, 6099]]);
  expect(faults).toMatchObject([{ kind: 'input', subject: path('a.wav') }]);
});

test('cue tracks join bit-exactly, with no crossfade, and a seek stays inside its track', async (t) => {
  const cue = `FILE "image.wav" WAVE
TRACK 01 AUDIO\nTITLE "One"\nINDEX 01 00:00:00
TRACK 02 AUDIO\nTITLE "Two"\nINDEX 00 00:00:50\nINDEX 01 00:01:01
TRACK 03 AUDIO\nTITLE "Three"\nINDEX 01 00:02:00`;
  const files = { 'a.cue': cue, 'image.flac': album(numbered(100_000), 44_100).bytes('flac') };
  const { player, card, seen, start, playOut } = await rig(t, files, { crossfadeSeconds: 0.2 });
  await start('a.cue');
  await card.play(50_000);
  // The position moves into the next track at the player's next tick.
  await expect.poll(() => player.position).toBeCloseTo((50_000 - 76 * 588) / 44_100, 6);
  player.seek(0.5);
  await playOut();
  expect(card.runs).toEqual([
    [0, 49_999],
    [76 * 588 + 22_050, 99_999],
  ]);
  expect(seen.tracks.map(({ title }) => title)).toEqual(['One', 'Two', 'Three']);
});

test("a list's slices, gaps and gain are played to the frame", async () => {
  const list = '#START 0.5\n#STOP 1\n#GAP 0.1, 0.2\n#GAIN -20\na.wav\n';
  const {
    samples: [left],
  } = await rendered({ 'a.lst': list, 'a.wav': wav(level(88_200, [0.5])) }, ['a.lst']);
  const quiet = Math.fround(0.05);
  expect([left.length, left.indexOf(quiet), left.lastIndexOf(quiet)]).toEqual([
    35_280, 4410, 26_459,
  ]);
});

import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, test } from 'vitest';
import { parseGainNumber } from '../../src/tags/replay-gain.js';
import { album, id3v2, withOpusGain } from '../decoders/fixtures.js';
import { rendered, rig } from '../player/rig.js';
import { rms, sine } from '../support/signals.js';

const steady = album(
  [0, 1].map(() => new Float32Array(20_000).fill(0.25)),
  44_100,
);
const tone = album([0, 1].map(() => sine(24_000, 1000, 48_000, 0.25)));
const tagged = (source, type, tags, extra = '') =>
  source.bytes(
    type,
    `${extra} ${Object.entries(tags)
      .map(([key, value]) => `-metadata ${key}=${value}`)
      .join(' ')}`.trim(),
  );

async function gainDb(bytes, options, name = 'a') {
  const level = async (given) => rms((await rendered({ [name]: bytes }, [name], given)).samples[0]);
  return 20 * Math.log10((await level(options)) / (await level({})));
}

test.for([
  ['-6.5 dB', -6.5],
  ['+3,20dB', 3.2],
  [' −1 DB\0', -1],
  ['.98', 0.98],
  ['9.8e-1', 0.98],
  ['- 2 LU', -2],
  ['', undefined],
  ['loud', undefined],
  ['1e999', undefined],
])('the gain number %j is %s', ([text, value]) => expect(parseGainNumber(text)).toBe(value));

test.for(['flac', 'mp3', 'ogg', 'wv', 'wma'])(
  'a %s tag counts in any case and number style, whatever the name',
  async (type) => {
    const bytes = tagged(tone, type, { ReplayGain_Track_Gain: '-6,50dB' });
    expect(await gainDb(bytes, { replayGain: 'track' }, 'a.m4a')).toBeCloseTo(-6.5, 3);
  },
);

test('a FLAC file behind a long ID3 tag keeps its gain', async () => {
  const bytes = Buffer.concat([
    id3v2(20_000),
    tagged(tone, 'flac', { REPLAYGAIN_TRACK_GAIN: '-3' }),
  ]);
  expect(await gainDb(bytes, { replayGain: 'track' })).toBeCloseTo(-3, 3);
});

const BOTH = { REPLAYGAIN_TRACK_GAIN: '-2', REPLAYGAIN_ALBUM_GAIN: '-9' };
test.for([
  ['track mode takes the track gain', BOTH, { replayGain: 'track' }, -2],
  ['album mode takes the album gain', BOTH, { replayGain: 'album' }, -9],
  ['track falls back to album', { REPLAYGAIN_ALBUM_GAIN: '-9' }, { replayGain: 'track' }, -9],
  ['album falls back to track', { REPLAYGAIN_TRACK_GAIN: '-2' }, { replayGain: 'album' }, -2],
  ['the preamp is added', BOTH, { replayGain: 'album', preampDb: 4 }, -5],
  ['an untagged file gets no preamp', { title: 'x' }, { replayGain: 'track', preampDb: 4 }, 0],
  [
    'the peak caps the gain',
    { REPLAYGAIN_TRACK_GAIN: '+9', REPLAYGAIN_TRACK_PEAK: '0.5' },
    { replayGain: 'track' },
    6.0206,
  ],
  ['an absurd gain is ignored', { REPLAYGAIN_TRACK_GAIN: '+200' }, { replayGain: 'track' }, 0],
])('%s', async ([, tags, options, expected]) => {
  expect(await gainDb(tagged(steady, 'flac', tags), options)).toBeCloseTo(expected, 3);
});

test('Opus gets its header gain always, and its R128 gain plus 5 dB only when tagged', async () => {
  const levelDb = async (bytes) => {
    const { samples } = await rendered({ 'a.opus': bytes }, ['a.opus'], { replayGain: 'track' });
    return 20 * Math.log10(rms(samples[0]) / rms(tone.samples[0]));
  };
  const r128 = tagged(tone, 'opus', { R128_TRACK_GAIN: -2048 });
  expect(await levelDb(withOpusGain(tone.bytes('opus'), -4))).toBeCloseTo(-4, 0);
  expect(await levelDb(withOpusGain(r128, -4))).toBeCloseTo(-4 - 8 + 5, 0);
});

test('the gain changes on the exact frame of a join, and glides when the mode changes', async (t) => {
  const files = {
    'a.flac': tagged(steady, 'flac', { REPLAYGAIN_TRACK_GAIN: '-20' }),
    'b.flac': steady.bytes('flac'),
  };
  const { player, card, start, playOut } = await rig(t, files, { replayGain: 'track' });
  await start('a.flac', 'b.flac', 'a.flac');
  await card.play(41_000);
  player.setMixing({ replayGain: 'off' });
  await playOut();
  const [left] = card.channels;
  const quiet = Math.fround(0.025);
  expect([0, 19_999, 20_000, 39_999, 40_000, 59_999].map((i) => left[i])).toEqual([
    quiet,
    quiet,
    0.25,
    0.25,
    quiet,
    0.25,
  ]);
  expect(Math.max(...left.slice(40_001).map((value, i) => value - left[40_000 + i]))).toBeLessThan(
    0.001,
  );
});

test.for([true, false])('a file on a server gets its gain (ranges: %s)', async (hasRanges, t) => {
  const bytes = tagged(steady, 'flac', { REPLAYGAIN_TRACK_GAIN: '-20' });
  const server = createServer((request, response) => {
    const from = Number(/\d+/.exec(request.headers.range)?.[0] ?? 0);
    const range = { 'content-range': `bytes ${from}-${bytes.length - 1}/${bytes.length}` };
    if (hasRanges) response.writeHead(206, range).end(bytes.subarray(from));
    else response.end(bytes);
  }).listen(0, '127.0.0.1');
  t.onTestFinished(() => server.close());
  await once(server, 'listening');
  const inputs = [`http://127.0.0.1:${server.address().port}/a.flac`];
  const { samples } = await rendered({}, [], { inputs, replayGain: 'track' });
  expect(samples[0][0]).toBe(Math.fround(0.025));
});

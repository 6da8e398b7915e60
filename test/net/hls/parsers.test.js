import { expect, test } from 'vitest';
import { Demuxer } from '../../../src/net/hls/demux.js';
import { parseMediaPlaylist } from '../../../src/net/hls/playlist.js';
import { rankVariants } from '../../../src/net/hls/variants.js';
import { titleInId3 } from '../../../src/tags/timed-id3.js';
import { assertOfAccepted, damagedBytes, readOrRefused } from '../../support/damage.js';
import { needs } from '../../support/needs.js';
import { AAC, adtsFrames, id3, playlist, segmented } from './streams.js';

const BASE = new URL('http://127.0.0.1/live/a.m3u8');
const TAG = id3({ TIT2: 'Song' });
const words = (...numbers) =>
  Buffer.from(numbers.map((n) => n.toString(16).padStart(8, '0')).join(''), 'hex');
const box = (type, ...parts) => {
  const body = Buffer.concat(parts);
  return Buffer.concat([words(8 + body.length), Buffer.from(type), body]);
};
const titlesIn = (bytes) =>
  new Demuxer().demux(bytes).tags.map((tag) => [tag.seconds, titleInId3(tag.bytes)]);

/** One transport packet, filled out with an adaptation field. */
function packet(pid, hex, ...rest) {
  const payload = Buffer.concat([Buffer.from(hex.replaceAll(' ', ''), 'hex'), ...rest]);
  const header = Buffer.of(0x47, 0x40, pid, 0x30, 183 - payload.length);
  return Buffer.concat([header, Buffer.alloc(183 - payload.length), payload]);
}

test('a title in MPEG-TS is timed from the first audio, across the wrap of the clock', () => {
  const frame = Buffer.from('fff14c40011ffc00', 'hex');
  const segment = Buffer.concat([
    packet(0, '00 00b00d 0001c10000 0001e020 00000000'),
    packet(0x20, '00 02b017 0001c10000 e021f000 15e022f000 0fe021f000 00000000'),
    // The audio starts one tick before the clock wraps, and the tag comes 9,000 ticks later.
    packet(0x21, '000001c0 0000 808005 2fffffffff', frame, frame, frame),
    packet(0x22, '000001bd 0000 848005 210001464f', TAG),
  ]);
  expect(titlesIn(segment)).toEqual([[0.1, 'Song']]);
});

test('a title in MP4 is timed by either version of emsg', () => {
  const scheme = Buffer.from('https://aomedia.org/emsg/ID3\0\0');
  const segment = Buffer.concat([
    box('moov', box('trak', box('mdia', box('mdhd', words(0, 0, 0, 48_000))))),
    box('emsg', words(0), scheme, words(1000, 250, 0, 0), TAG),
    box('emsg', words(2 ** 24, 1000, 0, 10_500, 0, 0), scheme, TAG),
    box('moof', box('traf', box('tfdt', words(0, 480_000)))),
    box('mdat', words(0)),
  ]);
  expect(titlesIn(segment)).toEqual([
    [0.25, 'Song'],
    [0.5, 'Song'],
  ]);
});

test('the best audio comes first, and the smallest video after it', () => {
  const variant = (name, attributes) => `#EXT-X-STREAM-INF:${attributes}\n${name}\n`;
  const text = [
    variant('silent', 'BANDWIDTH=1,CODECS="avc1.1"'),
    variant('large', 'BANDWIDTH=900,RESOLUTION=9x9'),
    variant('small', 'BANDWIDTH=500,CODECS="avc1.1,mp4a.40.2"'),
    variant('low', 'AVERAGE-BANDWIDTH=999,BANDWIDTH=48,CODECS="mp4a.40.5"'),
    variant('high', 'BANDWIDTH=320'),
  ].join('');
  expect(rankVariants(text)).toEqual(['high', 'low', 'small', 'large', 'silent']);
});

const LIST = playlist([
  ...[
    '#EXT-X-MEDIA-SEQUENCE:7',
    '#EXT-X-MAP:URI="init",BYTERANGE="9@0"',
    '#EXT-X-BYTERANGE:5@9',
    'a',
  ],
  ...['#EXT-X-KEY:METHOD=AES-128,URI="key",IV=0x1', '#EXT-X-BYTERANGE:5', 'http://127.0.0.1/b'],
]);

test.for([
  ['CRLF', LIST.replaceAll('\n', '\r\n')],
  ['CR', LIST.replaceAll('\n', '\r')],
  ['spaces and blank lines', LIST.replaceAll('\n', ' \n\n\t')],
  ['small letters', LIST.toLowerCase()],
])('a playlist reads the same with %s', ([, text]) => {
  const asJson = (list) => JSON.stringify(parseMediaPlaylist(list, BASE));
  expect(asJson(text)).toBe(asJson(LIST));
  expect(parseMediaPlaylist(text, BASE).segments[1]).toMatchObject({
    sequence: 8,
    range: { start: 14, length: 5 },
  });
});

test('a damaged playlist is refused, or names only http addresses and real numbers', () =>
  assertOfAccepted(
    [damagedBytes(Buffer.from(LIST))],
    async (bytes) => {
      const list = await readOrRefused(() => parseMediaPlaylist(String(bytes), BASE));
      for (const [i, segment] of list?.segments.entries() ?? []) {
        const { key, map, range, seconds, sequence } = segment;
        for (const one of [segment, key, map]) if (one) expect(one.url.protocol).toBe('http:');
        expect(sequence).toBe(list.segments[0].sequence + i);
        expect(seconds + (range?.start ?? 0) + (range?.length ?? 0)).toBeLessThan(Infinity);
        expect(key?.iv.length ?? 16).toBe(16);
      }
      return list?.segments.length > 0;
    },
    { numRuns: 300 },
  ));

test('a damaged segment is refused, or gives audio no longer than itself', async (context) => {
  needs(context, 'ffmpeg');
  const mp4 = segmented(`${AAC} -hls_segment_type fmp4`, { seconds: 1 });
  const segments = [
    segmented(AAC, { seconds: 1 })['a0.ts'],
    Buffer.concat([mp4['init.mp4'], mp4['a0.m4s']]),
    Buffer.concat([TAG, ...adtsFrames().slice(0, 9)]),
  ];
  for (const segment of segments) {
    const check = async (bytes) => {
      const found = await readOrRefused(() => new Demuxer().demux(bytes));
      if (!found) return false;
      expect(found.audio.length).toBeLessThanOrEqual(bytes.length);
      for (const tag of found.tags) expect(titleInId3(tag.bytes) ?? '').toBeTypeOf('string');
      return found.audio.length > 0;
    };
    await assertOfAccepted([damagedBytes(segment, [0, 188, 376, 564])], check, { numRuns: 200 });
  }
});

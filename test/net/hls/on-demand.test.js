import { createCipheriv } from 'node:crypto';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeEach, expect, test } from 'vitest';
import { runCli } from '../../support/cli.js';
import { needs } from '../../support/needs.js';
import { scratch } from '../../support/scratch.js';
import { open, read, until } from '../rig.js';
import {
  AAC,
  adtsFrames,
  decoded,
  difference,
  host,
  id3,
  onDemand,
  segmented,
  segmentsOf,
} from './streams.js';

beforeEach((context) => needs(context, 'ffmpeg'));

const FMP4 = '-hls_segment_type fmp4';
const play = async (url, options) => (await read(await open(url, options)))[0];
const whole = (files) => decoded(...[files['init.mp4'] ?? [], segmentsOf(files)].flat());

test.for([
  ['AAC in MPEG-TS', AAC],
  ['MP3 in MPEG-TS', '-c:a mp3'],
  ['AC-3 in MPEG-TS', '-c:a ac3'],
  ['AAC beside video', `-f lavfi -i color=s=16x16:d=3 -c:v mpeg2video -g 5 ${AAC}`],
  ['AAC in MP4', `${AAC} ${FMP4}`],
  ['FLAC in MP4', `-c:a flac -strict -2 ${FMP4}`],
])('%s plays as its segments do when joined into one file', async ([, options]) => {
  const files = segmented(options);
  const server = await host(files);
  const track = await open(server.list);
  expect(track.isLive).toBe(false);
  expect(track.duration).toBeCloseTo(3, 0);
  expect(difference((await read(track))[0], whole(files))).toBe(0);
  expect(server.asked().sort()).toEqual(Object.keys(files).sort());
});

test.for(['', FMP4])('byte ranges of one file play whole: %s', async (type) => {
  const files = segmented(`${AAC} ${type} -hls_flags single_file`);
  // An offset may be left out when the range follows the one before.
  files['a.m3u8'] = String(files['a.m3u8']).replace(/(?<=BYTERANGE:.*BYTERANGE:\d+)@\d+/gs, '');
  const expected = decoded(segmentsOf(files)[0]);
  expect(difference(await play((await host(files)).list), expected)).toBe(0);
});

test('packed audio plays without its tags, each of which starts a title', async () => {
  const frames = adtsFrames();
  const [first, second] = [id3({ TPE1: 'Björk', TIT2: 'Jóga' }), id3({ TIT2: 'Next' })];
  const { list } = await host({
    'a.m3u8': onDemand(['0', '1'], 1.5),
    0: Buffer.concat([id3({ PRIV: 'time' }), first, ...frames.slice(0, 70)]),
    1: Buffer.concat([id3({ PRIV: 'time' }), ...frames.slice(70, 75), second, ...frames.slice(75)]),
  });
  const track = await open(list);
  expect(difference((await read(track))[0], decoded(...frames))).toBe(0);
  expect([0, 1.59, 1.61].map((at) => track.titleAt(at))).toEqual([
    'Björk - Jóga',
    'Björk - Jóga',
    'Next',
  ]);
});

test('AES-128 takes its IV from the playlist or the sequence number, and keys may change', async () => {
  const plain = segmentsOf(segmented(AAC)).slice(0, 4);
  const [one, two] = [Buffer.alloc(16, 1), Buffer.alloc(16, 2)];
  const encrypt = (bytes, key, iv) => {
    const cipher = createCipheriv('aes-128-cbc', key, Buffer.from(iv.padStart(32, '0'), 'hex'));
    return Buffer.concat([cipher.update(bytes), cipher.final()]);
  };
  const key = (text) => `#EXT-X-KEY:METHOD=${text}`;
  const server = await host({
    'a.m3u8': onDemand([
      ...['#EXT-X-MEDIA-SEQUENCE:255', key('AES-128,URI="one"'), '0', '1'],
      ...[key('AES-128,URI="two",IV=0xABC'), '2', key('NONE'), '3'],
    ]),
    ...[
      encrypt(plain[0], one, 'ff'),
      encrypt(plain[1], one, '100'),
      encrypt(plain[2], two, 'abc'),
      plain[3],
    ],
    one,
    two,
  });
  expect(difference(await play(server.list), decoded(...plain))).toBe(0);
  expect(server.asked().filter((name) => name === 'one')).toHaveLength(1);
});

test.for(['', FMP4])('a seek lands on its sample, and skips earlier segments: %s', async (type) => {
  const files = segmented(`${AAC} ${type}`);
  const server = await host(files);
  const samples = await play(server.list, { seconds: 2.25 });
  expect(difference(samples, whole(files).subarray(108_000))).toBeLessThan(1e-4);
  expect(server.asked().join()).not.toMatch(/a[012]\./);
  expect(await play(server.list, { seconds: 99 })).toHaveLength(0);
});

test('after a discontinuity the container, the timestamps and the sample rate may change', async () => {
  const mp4 = segmented(`${AAC} ${FMP4}`);
  const low = segmentsOf(segmented(AAC, { rate: 24_000, seconds: 1 }));
  const BREAK = '#EXT-X-DISCONTINUITY';
  const lines = ['0', BREAK, 'low', BREAK, '#EXT-X-MAP:URI="init.mp4"', 'a0.m4s', BREAK, 'a0.m4s'];
  const [first] = segmentsOf(segmented(AAC));
  const { list } = await host({ ...mp4, 'a.m3u8': onDemand(lines), 0: first, low: low[0] });
  const samples = await play(list);
  const [start, end] = [decoded(first), decoded(mp4['init.mp4'], mp4['a0.m4s'])];
  expect(samples.length).toBe(start.length + 2 * decoded(low[0]).length + 2 * end.length);
  expect(difference(samples.subarray(-end.length), end)).toBe(0);
});

test('a segment that breaks off once, and a network that is down for a while, lose nothing', async () => {
  const files = segmented(AAC);
  let failures = 0;
  const flaky = (name) => (response) => {
    if ((name === 'a.m3u8' && failures === 0) || ++failures > 7) return files[name];
    response.writeHead(200, { 'Content-Length': 9999 }).write('#', () => response.destroy());
  };
  const { list } = await host({ ...files, 'a2.ts': flaky('a2.ts'), 'a.m3u8': flaky('a.m3u8') });
  expect(difference(await play(list), whole(files))).toBe(0);
});

test.for([
  ['404', (response) => response.writeHead(404).end()],
  ['503', (response) => response.writeHead(503).end()],
  ['no audio', () => '<html>Sorry</html>'],
])('a lost segment is passed over, and reported at the end: %s', async ([cause, answer]) => {
  const files = segmented(AAC);
  const track = await open((await host({ ...files, 'a2.ts': answer })).list);
  const expected = decoded(...segmentsOf(files).toSpliced(2, 1));
  expect(difference((await read(track, expected.length))[0], expected)).toBe(0);
  await expect(read(track)).rejects.toThrow(new RegExp(`a part of it is missing.*${cause}`));
});

test('a master playlist renders its default rendition, and is requested once', async () => {
  const files = segmented(AAC);
  const server = await host({
    ...files,
    listen: `#EXTM3U\n${'#EXT-X-SESSION-DATA:DATA-ID="a",VALUE="b"\n'.repeat(40)}
      #EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="g",NAME="de",URI="de.m3u8"
      #EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="g",NAME="en, UK",DEFAULT=YES,URI="a.m3u8"
      #EXT-X-STREAM-INF:BANDWIDTH=9,CODECS="avc1.4d401e,mp4a.40.2",AUDIO="g"\nvideo.m3u8
      #EXT-X-STREAM-INF:BANDWIDTH=99,CODECS="mp4a.40.2"\ngone.m3u8`,
  });
  const { status, bytes, stderr } = await runCli(['render', `${server.url}/listen`, '-o', '-']);
  expect(status, stderr).toBe(0);
  expect(bytes.length).toBeGreaterThanOrEqual(2 * whole(files).length);
  expect(server.asked().slice(0, 4)).toEqual(['listen', 'gone.m3u8', 'a.m3u8', 'a0.ts']);
});

test.for([
  ['a segment', (file) => onDemand([file])],
  ['a key', (file) => onDemand([`#EXT-X-KEY:METHOD=AES-128,URI="${file}"`, 'a0.ts'])],
  ['a header', (file) => onDemand([`#EXT-X-MAP:URI="${file}"`, 'a0.ts'])],
  ['a variant', (file) => `#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1\n${file}`],
])('%s cannot be a local file', async ([, listOf]) => {
  const files = segmented(AAC);
  const path = join(scratch(files), 'a0.ts');
  const byUrl = await host({ ...files, 'a.m3u8': listOf(pathToFileURL(path).href) });
  await expect(open(byUrl.list)).rejects.toThrow('other than an http or https address');
  const byPath = await host({ ...files, 'a.m3u8': listOf(path) });
  await expect(open(byPath.list)).rejects.toThrow('404');
});

test.for([
  ['has no segments', onDemand([])],
  ['as DRM is', onDemand(['#EXT-X-KEY:METHOD=SAMPLE-AES,URI="k"', '0'])],
  ['lead only to each other', '#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1\na.m3u8'],
  ['404', onDemand(Array(1000).fill('gone'))],
])('a stream that cannot play says why: %s', async ([message, text]) => {
  const server = await host({ 'a.m3u8': text });
  await expect(open(server.list)).rejects.toThrow(message);
  expect(server.requests.length).toBeLessThanOrEqual(10);
  await until(() => expect(server.sockets.size).toBe(0));
});

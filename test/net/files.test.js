import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { album, music } from '../decoders/fixtures.js';
import { frameNumbers, maxDifference, numbered, runs, wav } from '../support/signals.js';
import { open, read, sendFile, serve, until } from './rig.js';

const FRAMES = 10 * 44100;
const FILE = wav(numbered(FRAMES));
const heard = async (track) => runs(frameNumbers(await read(track)));
const startsOf = ({ requests }) => requests.map(({ headers }) => Number(/\d+/.exec(headers.range)));
const piece = album(music(5 * 48000));

test.for([
  [true, [0, 44 + 8 * 44100 * 4]],
  [false, [0]],
])('a seek is exact; the server takes ranges: %s', async ([ranges, starts]) => {
  const server = await serve((request, response) => sendFile(request, response, FILE, { ranges }));
  const track = await open(server.url, { seconds: 8 });
  expect([track.duration, track.isLive]).toEqual([10, false]);
  expect(await heard(track)).toEqual([[8 * 44100, FRAMES - 1]]);
  expect(startsOf(server)).toEqual(starts);
});

test.for(['flac', 'mp3', 'm4a', 'opus'].flatMap((name) => [true, false].map((on) => [name, on])))(
  '%s from a server that breaks off equals the local file; ranges: %s',
  async ([extension, ranges]) => {
    const bytes = piece.bytes(extension);
    const server = await serve((request, response, count) => {
      const most = ranges || count === 0 ? 20_001 : Infinity;
      sendFile(request, response, bytes, { ranges, most });
    });
    const [remote] = await read(await open(server.url, { seconds: 3 }));
    const [local] = await read(await open(piece.path(extension), { seconds: 3 }));
    expect(remote.length).toBe(2 * 48000);
    expect(maxDifference(remote, local)).toBeLessThan(1e-5);
  },
);

test('a stalled file resumes at its byte, after errors, and the log has no password', async () => {
  const server = await serve((request, response, count) => {
    if (count === 1 || count === 2) return response.writeHead(503).end();
    sendFile(request, response, FILE, count === 0 ? { most: 100_001, stalls: true } : {});
  });
  const track = await open(server.url.replace('//', '//ann:secret@'), { rangeStallMs: 500 });
  expect(await heard(track)).toEqual([[0, FRAMES - 1]]);
  expect(startsOf(server)).toEqual([0, 100_001, 100_001, 100_001]);
  expect(track.lines).toEqual([
    `${server.url.replace('//', '//ann@')}: the server sent nothing for 0.5 s; reconnecting`,
  ]);
});

test('a server that gives little for each request is asked for the rest', async () => {
  const server = await serve((request, response) => {
    const from = Number(/\d+/.exec(request.headers.range));
    const part = FILE.subarray(from, from + 300_000);
    const range = `bytes ${from}-${from + part.length - 1}/${FILE.length}`;
    response.writeHead(206, { 'Content-Range': range }).end(part);
  });
  const track = await open(server.url);
  expect(await heard(track)).toEqual([[0, FRAMES - 1]]);
  expect(track.lines).toEqual([]);
});

test('an expired redirect is followed anew', async () => {
  const server = await serve((request, response, count) => {
    if (request.url === '/') response.writeHead(302, { Location: `/${count + 1}` }).end();
    else if (request.url !== `/${count}`) response.writeHead(403).end();
    else sendFile(request, response, FILE, { most: 1e6 });
  });
  expect(await heard(await open(server.url))).toEqual([[0, FRAMES - 1]]);
});

test.for([
  ['size', wav(numbered(FRAMES + 1)), {}],
  ['ETag', FILE, { headers: { ETag: '"new"' } }],
  ['date', FILE, { headers: { 'Last-Modified': 'Tue, 02 Jan 2001 00:00:00 GMT' } }],
  ['first bytes', wav(numbered(FRAMES, 1)), { ranges: false }],
])('a file that changed is noticed by its %s', async ([, bytes, options]) => {
  const headers = { ETag: '"old"', 'Last-Modified': 'Mon, 01 Jan 2001 00:00:00 GMT' };
  const server = await serve((request, response, count) => {
    if (count === 0) sendFile(request, response, FILE, { headers, most: 100_000 });
    else sendFile(request, response, bytes, options);
  });
  await expect(read(await open(server.url))).rejects.toThrow('it changed on the server');
});

test.for([
  [404, /404 Not Found$/],
  [500, /500 Internal Server Error; gave up after 0.2 s$/],
])('a file that stays away with status %i ends in an error', async ([status, message]) => {
  const server = await serve((request, response, count) => {
    if (count === 0) sendFile(request, response, FILE, { most: 100_000 });
    else response.writeHead(status).end();
  });
  await expect(read(await open(server.url, { fileGiveUpMs: 200 }))).rejects.toThrow(message);
});

test('a chunked answer that ends is a finished file', async () => {
  const server = await serve((_, response) => response.write(FILE, () => response.end()));
  const track = await open(server.url);
  expect(await heard(track)).toEqual([[0, FRAMES - 1]]);
  expect([track.isLive, server.requests.length]).toEqual([false, 1]);
});

test('nothing times out in a pause, though the decoder waits for bytes', async () => {
  const bytes = piece.bytes('flac');
  let rest;
  const server = await serve((request, response) => {
    const most = bytes.length >> 1;
    sendFile(request, response, bytes, { ranges: false, most, stalls: true });
    rest = () => response.end(bytes.subarray(most));
  });
  const track = await open(server.url, { stallMs: 1500 });
  await sleep(2000);
  rest();
  expect(maxDifference((await read(track))[0], piece.samples[0])).toBe(0);
  expect([track.lines, server.requests.length]).toEqual([[], 1]);
});

test('closing ends a read that waits, and hangs up', async () => {
  const server = await serve((request, response) =>
    sendFile(request, response, FILE, { most: 44 + 4 * 5000, stalls: true }),
  );
  const track = await open(server.url, { stallMs: 1e6, rangeStallMs: 1e6 });
  await read(track, 5000);
  const waiting = read(track);
  await track.close();
  expect((await waiting)[0].length).toBe(0);
  await until(() => expect(server.sockets.size).toBe(0));
});

import { PassThrough } from 'node:stream';
import { expect, onTestFinished, test, vi } from 'vitest';
import { firstToConnect } from '../../src/net/connect.js';
import { CookieJar } from '../../src/net/cookies.js';
import { fetchPlaylist } from '../../src/net/fetch-playlist.js';
import { runCli } from '../support/cli.js';
import { frameNumbers, numbered, runs, wav } from '../support/signals.js';
import { open, read, sendFile, serve, serveRaw, withBlocks } from './rig.js';

const FILE = wav(numbered(40_000));

test('a station is requested once, and its titles still arrive', async () => {
  let requests = 0;
  const { url } = await serveRaw((socket) => {
    requests++;
    socket.write('ICY 200 OK\r\nicy-metaint: 8000\r\n\r\n');
    socket.write(withBlocks(FILE, 8000, () => "StreamTitle='Song';"));
  });
  expect(await fetchPlaylist(url)).toBeUndefined();
  const track = await open(url);
  expect(runs(frameNumbers(await read(track, 30_000)))).toEqual([[0, 29_999]]);
  expect([requests, track.titleAt(1)]).toEqual([1, 'Song']);
});

test('a connection that no track takes does not keep the program running', async () => {
  const { url } = await serveRaw((socket) => socket.write('ICY 200 OK\r\n\r\n'));
  expect((await runCli(['list', url])).status).toBe(0);
});

test('a cookie that a redirect sets is sent on', async () => {
  const { url } = await serve((request, response) => {
    if (request.headers.cookie === 'id=7') sendFile(request, response, FILE);
    else response.writeHead(302, { Location: '/club/a', 'Set-Cookie': 'id=7; Path=/club' }).end();
  });
  expect(runs(frameNumbers(await read(await open(url))))).toEqual([[0, 39_999]]);
});

test.for([
  ['a=1', 'http://www.radio.example/live/b', 'a=1'],
  ['a=1', 'http://www.radio.example/lively', ''],
  ['a=1; Path=/', 'http://cdn.www.radio.example/', ''],
  ['a=1; path=/; domain=.Radio.example', 'http://cdn.radio.example/', 'a=1'],
  ['a=1; Path=/; Domain=other.example', 'http://other.example/', ''],
  ['a=1; Path=/; Domain=example', 'http://other.example/', ''],
  ['a=1; Secure', 'http://www.radio.example/live/', ''],
  ['a=1; Max-Age=0', 'http://www.radio.example/live/', ''],
  ['a=1; Expires=Thu, 01 Jan 1970 00:00:00 GMT', 'http://www.radio.example/live/', ''],
])('the cookie %s gives %s the header "%s"', ([header, url, expected]) => {
  const jar = new CookieJar();
  jar.store(new URL('https://www.radio.example/live/a'), [header]);
  expect(jar.headerFor(new URL(url))).toBe(expected);
});

/** Answers a range request with at most `most` bytes, and never gives the size. */
const inParts = (bytes, most) => (request, response) => {
  if (!request.headers.range) return response.end(bytes);
  const from = Number(/\d+/.exec(request.headers.range));
  const part = bytes.subarray(from, from + most);
  if (part.length === 0) return response.writeHead(416).end();
  response
    .writeHead(206, { 'Content-Range': `bytes ${from}-${from + part.length - 1}/*` })
    .end(part);
};

test.for([65_536, FILE.length / 2, 3000])(
  'a file of unknown size plays whole in parts of %i',
  async (most) => {
    const track = await open((await serve(inParts(FILE, most))).url);
    expect(runs(frameNumbers(await read(track)))).toEqual([[0, 39_999]]);
    expect(track.lines).toEqual([]);
  },
);

test('a playlist that is sent in parts is read whole', async () => {
  const list = Buffer.from(`#EXTM3U\n${'a.wav\n'.repeat(1000)}`);
  expect((await fetchPlaylist((await serve(inParts(list, 2000))).url)).bytes).toEqual(list);
});

test.for([
  ['a slow address is not abandoned for a dead one', [900, Infinity], 0],
  ['a dead address does not delay a quick one', [Infinity, 10], 1],
])('%s', async ([, delays, winner]) => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const sockets = delays.map(() => new PassThrough());
  const attempts = sockets.map((socket, i) => () => {
    if (delays[i] < Infinity) setTimeout(() => socket.emit('connect'), delays[i]);
    return socket;
  });
  const connecting = firstToConnect(attempts, new AbortController().signal);
  vi.advanceTimersByTime(winner ? 300 : 1000);
  expect(await connecting).toBe(sockets[winner]);
  expect(sockets.map(({ destroyed }) => destroyed)).toEqual([winner !== 0, winner !== 1]);
});

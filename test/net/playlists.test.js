import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { fetchPlaylist } from '../../src/net/fetch-playlist.js';
import { runCli } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { deinterleave, frameNumbers, numbered, runs, wav } from '../support/signals.js';
import { open, read, sendFile, serve, until } from './rig.js';

const FILE = wav(numbered(9000));
const LIST = `#EXTM3U\n${'a.wav\n'.repeat(1000)}`;

function site(pages) {
  return serve((request, response) => {
    const page = pages[request.url];
    if (page) sendFile(request, response, Buffer.from(page));
    else response.writeHead(404).end();
  });
}

test.for([
  ['its first line', '/a.mp3', 'audio/mpeg', '[playlist]\nFile1=a'],
  ['its addresses', '/listen', 'text/html', 'http://127.0.0.1/live'],
  ['its UTF-16', '/listen', 'text/plain', Buffer.from('\ufeff#EXTM3U\na', 'utf16le')],
  ['its type', '/listen', 'audio/x-mpegurl; charset=utf-8', 'live'],
  ['its extension', '/A.M3U?x=1', 'application/octet-stream', 'live'],
])('a list is known by %s', async ([, path, contentType, body]) => {
  const server = await serve((_, response, count) => {
    if (count === 0) response.writeHead(301, { Location: path }).end();
    else response.writeHead(200, { 'Content-Type': contentType }).end(body);
  });
  const expected = { url: server.url + path, bytes: Buffer.from(body), contentType };
  expect(await fetchPlaylist(server.url)).toEqual(expected);
});

test('audio that is labelled as a list is hung up on', async () => {
  const server = await serve((_, response) =>
    response.writeHead(200, { 'Content-Type': 'audio/x-mpegurl' }).write(FILE),
  );
  expect(await fetchPlaylist(`${server.url}/a.m3u`, { timeouts: { keepMs: 50 } })).toBeUndefined();
  await until(() => expect(server.sockets.size).toBe(0));
});

test.for([{}, { 'Content-Length': 2 ** 26 + 1 }])('over 64 MB is refused: %o', async (headers) => {
  const server = await serve((_, response) => {
    response.writeHead(200, headers).write(LIST);
    if (!headers['Content-Length']) response.write(Buffer.alloc(2 ** 26, 10));
  });
  await expect(fetchPlaylist(server.url)).rejects.toThrow('larger than 64 MB');
});

test.for([
  ['', 'next to nothing in 1 s'],
  [LIST, 'did not arrive in 0.3 s'],
])('a trickle times out: %#', async ([start, message]) => {
  const server = await serve((_, response) => {
    response.write(start);
    const timer = setInterval(() => response.write('#'), 20);
    response.on('close', () => clearInterval(timer));
  });
  const timeouts = { answerMs: 1000, playlistMs: 300 };
  await expect(fetchPlaylist(server.url, { timeouts })).rejects.toThrow(message);
});

test('a list that is opened as a track plays its first entry that opens', async () => {
  const { url } = await site({
    '/listen': '#EXTM3U\nlisten\ngone.wav\nmore',
    '/more': 'a.wav',
    '/a.wav': FILE,
  });
  expect(runs(frameNumbers(await read(await open(`${url}/listen`))))).toEqual([[0, 8999]]);
});

test('such a list cannot name a local file', async () => {
  const path = join(scratch({ 'a.wav': FILE }), 'a.wav');
  const { url } = await site({ '/listen': `#EXTM3U\n${path}\n${pathToFileURL(path)}` });
  await expect(open(`${url}/listen`)).rejects.toThrow('a playlist with nothing that can be played');
});

test('lists that lead to lists without end are given up', async () => {
  const server = await serve((_, response, count) => response.end(`#EXTM3U\na${count}\nb${count}`));
  await expect(open(server.url)).rejects.toThrow('a playlist with nothing that can be played');
  expect(server.requests.length).toBe(32);
});

test('the tracks of a remote list join exactly in a render', async () => {
  const second = wav(numbered(9000, 9000));
  const { url } = await site({
    '/x/list.m3u': 'a.wav\n../b.wav',
    '/x/a.wav': FILE,
    '/b.wav': second,
  });
  const { status, bytes, stderr } = await runCli(['render', `${url}/x/list.m3u`, '-o', '-']);
  expect(status, stderr).toBe(0);
  expect(runs(frameNumbers(deinterleave(bytes)))).toEqual([[0, 17_999]]);
});

import { expect, test } from 'vitest';
import { album, music } from '../decoders/fixtures.js';
import { frameNumbers, maxDifference, numbered, runs, sine, wav } from '../support/signals.js';
import { open, read, serve, serveRaw, until, withBlocks } from './rig.js';

const ICY = 'ICY 200 OK\r\nicy-name:Test FM\r\n';
const BARE = '-write_xing 0 -id3v2_version 0';
const heard = async (track, frames) => runs(frameNumbers(await read(track, frames)));
const title = (text) => `StreamTitle='${text}';`;

/** WAV as a station sends it, with no length. */
function endless(samples, sampleRate) {
  return wav(samples, sampleRate).fill(255, 4, 8).fill(255, 40, 44);
}

function answer(audio, interval, blockAt) {
  if (!interval) return Buffer.concat([Buffer.from(`${ICY}\r\n`), audio]);
  const headers = Buffer.from(`${ICY}icy-metaint:${interval}\r\n\r\n`);
  return Buffer.concat([headers, withBlocks(audio, interval, blockAt)]);
}

test('the ICY status line may come in pieces, with bare line feeds', async () => {
  const server = await serveRaw((socket) => {
    socket.write('IC');
    const rest = [Buffer.from('Y 200 OK\nicy-name: Café\n\n'), endless(numbered(9000))];
    setTimeout(() => socket.write(Buffer.concat(rest)), 20);
  });
  const track = await open(server.url, { seconds: 100 });
  expect([track.isLive, track.duration, track.titleAt(0)]).toEqual([true, undefined, 'Café']);
  expect(await heard(track, 9000)).toEqual([[0, 8999]]);
});

test.for([
  ['mp3', 48000, BARE],
  ['mp3', 22050, BARE],
  ['aac', 44100, '-q:a 1'],
])('a title starts with its audio in a burst of VBR %s at %i Hz', async ([type, rate, options]) => {
  // Six seconds of silence take few bytes, so neither bit rate nor arrival tells the time.
  const [quiet, loud] = [[0, 1].map(() => new Float32Array(6 * rate)), music(4 * rate)].map(
    (samples) => album(samples, rate).bytes(type, options),
  );
  const audio = Buffer.concat([loud, quiet, loud, loud]).subarray(100);
  const change = loud.length + quiet.length - 100;
  const blockAt = (at) => (at < 5000 ? '' : title(at < change ? 'One' : 'Two'));
  const server = await serveRaw((socket) => socket.write(answer(audio, 61, blockAt)));
  const track = await open(server.url);
  const [left] = await read(track, 12 * rate);
  const onset = left.findIndex((sample, i) => i > 6 * rate && Math.abs(sample) > 0.1) / rate;
  const titles = [0, 1, onset - 0.15, onset + 0.1].map((seconds) => track.titleAt(seconds));
  expect(titles).toEqual(['Test FM', 'One', 'One', 'Two']);
});

test('each link of chained Ogg has its title from its first frame', async () => {
  const piece = album(music(48000));
  const links = [
    piece.bytes('ogg', '-metadata title=Één -metadata ARTIST=Ann'),
    piece.bytes('opus', '-metadata TITLE=Two'),
    piece.bytes('ogg'),
    piece.bytes('oga', '-metadata title=Four'),
    piece.bytes('ogg'),
  ];
  const server = await serveRaw((socket) => socket.write(answer(Buffer.concat(links))));
  const track = await open(server.url);
  const [left] = await read(track, 4 * 48000);
  expect(maxDifference(left.subarray(3 * 48000), piece.samples[0])).toBe(0);
  const titles = [0, 0.9999, 1, 1.9999, 2, 3].map((seconds) => track.titleAt(seconds));
  expect(titles).toEqual(['Ann - Één', 'Ann - Één', 'Two', 'Two', 'Test FM', 'Four']);
});

test('a dropped or stalled station goes on in the same track, titles included', async () => {
  const server = await serveRaw((socket, count) => {
    if (count === 1) return socket.end('HTTP/1.0 404 Not Found\r\n\r\n');
    const part = Math.max(0, count - 1);
    const audio = endless(numbered(44100, part * 44100));
    socket.write(answer(audio, 1000, () => title(`Part ${part}`)));
    if (count === 0) socket.end();
  });
  const track = await open(server.url, { stallMs: 500 });
  expect(await heard(track, 3 * 44100)).toEqual([[0, 3 * 44100 - 1]]);
  const titles = [0.99, 1.01, 1.99, 2.01].map((seconds) => track.titleAt(seconds));
  expect(titles).toEqual(['Part 0', 'Part 1', 'Part 1', 'Part 2']);
  expect(track.lines.map((line) => line.replace(`${server.url}: `, ''))).toEqual([
    'the stream broke off; reconnecting',
    'reconnected',
    'the server sent nothing for 0.5 s; reconnecting',
    'reconnected',
  ]);
});

test('a station that returns in another format keeps its pitch', async () => {
  const server = await serveRaw((socket, count) => {
    if (count === 0) socket.end(answer(endless(numbered(4410))));
    else socket.write(answer(endless([sine(44100, 440, 22050)], 22050)));
  });
  const [, right] = await read(await open(server.url), 4410 + 44100);
  const expected = sine(44100, 440).subarray(1000);
  expect(maxDifference(right.subarray(4410 + 1000), expected)).toBeLessThan(1e-3);
});

test('a connection that died in a pause is made anew once there is a reader', async () => {
  let connections = 0;
  const server = await serveRaw((socket, count) => {
    connections++;
    socket.write(answer(endless(numbered(9000, count * 9000))));
  });
  const track = await open(server.url);
  await read(track, 9000);
  server.drop();
  await until(() => expect(server.sockets.size).toBe(0));
  expect(connections).toBe(1);
  expect(await heard(track, 9000)).toEqual([[9000, 17_999]]);
});

test('a stream with no ICY headers proves to be radio when it returns changed', async () => {
  const server = await serve((_, response, count) => {
    const audio = endless(numbered(9000, count && 50_000));
    response.write(audio, () => count === 0 && response.socket.end());
  });
  const track = await open(server.url);
  expect(await heard(track, 18_000)).toEqual([
    [0, 8999],
    [50_000, 58_999],
  ]);
  expect(track.isLive).toBe(true);
});

test('a recording that has titles and a length plays once', async () => {
  const body = withBlocks(wav(numbered(9000)), 1000, () => title('Once'));
  const headers = { 'icy-metaint': 1000, 'Content-Length': body.length };
  const server = await serve((_, response) => response.writeHead(200, headers).end(body));
  expect(await heard(await open(server.url), 20_000)).toEqual([[0, 8999]]);
});

test('a station that stays away is asked ever more rarely, and then given up', async () => {
  let attempts = 0;
  const server = await serveRaw((socket, count) => {
    attempts = count;
    socket.end(count === 0 ? answer(endless(numbered(9000))) : 'ICY 503 Busy\r\n\r\n');
  });
  const track = await open(server.url, { radioGiveUpMs: 600, longestRetryMs: 1000 });
  await expect(read(track)).rejects.toThrow('503 Service Unavailable; gave up after 0.6 s');
  // Waits of 0, 5, 10 ... 320 ms pass 600 ms with the eighth.
  expect(attempts).toBeLessThanOrEqual(8);
});

test('closing ends the wait between two attempts', async () => {
  let attempts = 0;
  const server = await serveRaw((socket, count) => {
    attempts = count;
    socket.end(count === 0 ? answer(endless(numbered(9000))) : '');
  });
  const track = await open(server.url, { firstRetryMs: 1e6, longestRetryMs: 1e6 });
  const reading = read(track);
  await until(() => expect([attempts, server.sockets.size]).toEqual([1, 0]));
  await track.close();
  expect((await reading)[0].length).toBe(9000);
});

test.for([
  ['mp3', `${BARE} -q:a 0`],
  ['aac', ''],
])('%s joined in mid-frame sounds when 2 s have come', async ([type, options]) => {
  const audio = album(music(2 * 48000)).bytes(type, options);
  const server = await serveRaw((socket) => socket.write(answer(audio.subarray(100))));
  const track = await open(server.url, { stallMs: 1e6 });
  expect((await read(track, 48000))[0].length).toBe(48000);
});

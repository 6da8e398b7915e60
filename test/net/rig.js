import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createTcpServer } from 'node:net';
import { onTestFinished, vi } from 'vitest';
import { Catalog } from '../../src/catalog/catalog.js';
import { Decoders } from '../../src/input/decoders.js';
import { OFFLINE_LIMITS } from '../../src/plugin-runtime/loaded-plugin.js';

export const until = (check) => vi.waitFor(check, { timeout: 30_000, interval: 10 });

/** Listens on loopback until the test ends. `sockets` holds the connections still open. */
export async function listen(server, scheme = 'http') {
  const sockets = new Set();
  server.on('connection', (socket) => {
    sockets.add(socket);
    socket.on('error', () => {}).on('close', () => sockets.delete(socket));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const drop = () => {
    for (const socket of sockets) socket.destroy();
  };
  const stop = () => {
    server.close();
    drop();
  };
  onTestFinished(stop);
  return { url: `${scheme}://127.0.0.1:${server.address().port}`, sockets, drop, stop };
}

/** An HTTP server. `answer` also gets the number of the request, from 0. */
export async function serve(answer) {
  const requests = [];
  const server = createServer((request, response) => {
    answer(request, response, requests.push(request) - 1);
  });
  return { ...(await listen(server)), requests };
}

/** A server that writes what it likes, once it has been asked. */
export function serveRaw(answer) {
  let count = 0;
  return listen(createTcpServer((socket) => socket.once('data', () => answer(socket, count++))));
}

/** Answers with `bytes`, by range. After `most` bytes it breaks off, or `stalls`. */
export function sendFile(request, response, bytes, options = {}) {
  const { ranges = true, headers, most = Infinity, stalls = false } = options;
  const from = ranges ? Number(/\d+/.exec(request.headers.range ?? '0')) : 0;
  const range = { 'Content-Range': `bytes ${from}-${bytes.length - 1}/${bytes.length}` };
  const length = bytes.length - from;
  response.writeHead(ranges ? 206 : 200, {
    'Content-Length': length,
    ...(ranges && range),
    ...headers,
  });
  if (length <= most) response.end(bytes.subarray(from));
  else response.write(bytes.subarray(from, from + most), () => stalls || response.socket?.end());
}

/** `audio` with a block after every `interval` bytes. `blockAt(position)` gives its content. */
export function withBlocks(audio, interval, blockAt) {
  const parts = [];
  for (let at = 0; at < audio.length; at += interval) {
    parts.push(audio.subarray(at, at + interval));
    if (at + interval > audio.length) break;
    const text = Buffer.from(blockAt(at + interval) ?? '');
    const units = Math.ceil(text.length / 16);
    parts.push(Buffer.concat([Buffer.of(units), text], 1 + 16 * units));
  }
  return Buffer.concat(parts);
}

/** Opens `url` as the player does. The track's `lines` are what was logged. */
export async function open(url, { seconds = 0, signal, ...timeouts } = {}) {
  const lines = [];
  const reporter = { fault() {}, log: ({ source, text }) => lines.push(`${source}: ${text}`) };
  const decoders = await Decoders.load(new Catalog(OFFLINE_LIMITS, reporter), [], reporter);
  decoders.timeouts = { firstRetryMs: 5, longestRetryMs: 50, ...timeouts };
  const track = await decoders.open(url, seconds, signal);
  onTestFinished(() => track.close());
  return Object.assign(track, { lines });
}

/** Reads `most` frames, or to the end. */
export async function read(track, most = Infinity) {
  const parts = [];
  let total = 0;
  while (total < most) {
    const length = Math.min(8192, most - total);
    const into = Array.from({ length: track.format.channels }, () => new Float32Array(length));
    const frames = await track.read(into);
    if (frames === 0) break;
    parts.push({ into, frames, at: total });
    total += frames;
  }
  return Array.from({ length: track.format.channels }, (_, channel) => {
    const samples = new Float32Array(total);
    for (const { into, frames, at } of parts) samples.set(into[channel].subarray(0, frames), at);
    return samples;
  });
}

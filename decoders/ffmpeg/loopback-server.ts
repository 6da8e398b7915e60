import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Bytes } from './bytes.js';

const CHUNK_BYTES = 32 * 1024;
/**
 * ffmpeg abandons most responses after a few bytes, while a loopback socket buffers megabytes at
 * once. Each response therefore starts slowly, so that little is fetched in vain.
 */
const SLOW_CHUNKS = 16;
const SLOW_CHUNK_MS = 10;

/** Serves the bytes from `start` to `end` on loopback, so that ffmpeg can seek in them. */
export async function openLoopbackServer(
  bytes: Bytes,
  start: number,
  end: number,
  onError: (error: unknown) => void,
): Promise<{ url: string; close(): void }> {
  const path = `/${crypto.randomUUID()}`;
  const size = end - start;
  const buffer = Buffer.alloc(CHUNK_BYTES);
  let current: ServerResponse | undefined;
  let turn = Promise.resolve();

  async function send(response: ServerResponse, from: number): Promise<void> {
    let written = (): void => {};
    response.on('close', () => written());
    for (let at = from, chunk = 0; at < size && !response.destroyed; chunk++) {
      const count = await bytes.read(buffer.subarray(0, size - at), start + at);
      if (count === 0) throw new Error('it is truncated: it is shorter than its server said');
      if (response.destroyed) return;
      await new Promise<void>((resolve) => {
        written = resolve;
        response.write(buffer.subarray(0, count), () => resolve());
      });
      at += count;
      if (chunk < SLOW_CHUNKS && !response.destroyed) await sleep(SLOW_CHUNK_MS);
    }
    response.end();
  }

  const server = createServer((request, response) => {
    const from = Number(/^bytes=(\d+)-/.exec(request.headers.range ?? '')?.[1] ?? 0);
    if (request.url !== path) {
      response.writeHead(404).end();
      return;
    }
    if (from >= size) {
      response.writeHead(416).end();
      return;
    }
    response.writeHead(206, {
      'Accept-Ranges': 'bytes',
      'Content-Length': size - from,
      'Content-Range': `bytes ${from}-${size - 1}/${size}`,
    });
    // ffmpeg reads only its newest response, and reads of the source must not overlap.
    current?.destroy();
    current = response;
    turn = turn
      .then(() => send(response, from))
      .catch((error) => {
        if (!response.destroyed) onError(error);
        response.socket?.end();
      });
  });
  await once(server.listen({ host: '127.0.0.1', port: 0, exclusive: true }), 'listening');

  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}${path}`,
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}

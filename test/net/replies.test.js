import fc from 'fast-check';
import { expect, test } from 'vitest';
import { get } from '../../src/net/request.js';
import { sniff } from '../../src/net/sniff.js';
import { StallTimeout } from '../../src/net/stall-timeout.js';
import { assertOfAccepted, damagedBytes, readOrRefused } from '../support/damage.js';
import { serveRaw } from './rig.js';

/** Each way to frame a body, as a function from the body to the reply's parts. */
const FRAMINGS = [
  (body) => [
    `HTTP/1.1 200 OK\r\nSet-Cookie: a=1; Path=/x\r\nContent-Length: ${body.length}\r\n\r\n`,
    body,
  ],
  (body) => [
    `HTTP/1.1 206 Part\r\nContent-Range: bytes 0-${body.length - 1}/${body.length}\r\n\r\n`,
    body,
  ],
  (body) => [
    `HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n${body.length.toString(16)}\r\n`,
    body,
    '\r\n0\r\n\r\n',
  ],
  (body) => ['ICY 200 OK\nicy-name: Radio\n\n', body],
];
const framed = (frame, body) => Buffer.concat(frame(body).map((part) => Buffer.from(part)));

/** Returns a function that has a server send `bytes` in two writes, and reads them as a reply. */
async function replayer() {
  let answer;
  const { url } = await serveRaw((socket) => answer(socket));
  return async (bytes, cut = 0) => {
    answer = (socket) =>
      socket.write(bytes.subarray(0, cut), () =>
        setImmediate(() => socket.end(bytes.subarray(cut))),
      );
    const stallTimeout = new StallTimeout();
    try {
      const reply = await get(new URL(url), {}, stallTimeout);
      await sniff(reply);
      const chunks = [];
      for (let chunk = await reply.next(); chunk; chunk = await reply.next()) chunks.push(chunk);
      return { reply, body: Buffer.concat(chunks) };
    } finally {
      stallTimeout.end();
    }
  };
}

test('any body arrives intact, however it is framed and split', async () => {
  const replay = await replayer();
  const inputs = [fc.constantFrom(...FRAMINGS), fc.uint8Array({ minLength: 1 }), fc.nat(99)];
  await fc.assert(
    fc.asyncProperty(...inputs, async (frame, body, cut) => {
      expect((await replay(framed(frame, body), cut)).body).toEqual(Buffer.from(body));
    }),
  );
});

test('a damaged reply is refused in words, or gives a sound size and only bytes that were sent', async () => {
  const replay = await replayer();
  const body = Buffer.from(Array.from({ length: 200 }, (_, i) => i));
  const check = async (bytes) => {
    const found = await readOrRefused(() => replay(bytes));
    if (!found) return false;
    const { size = 0, rangeStart = 0 } = found.reply;
    for (const count of [size, rangeStart])
      expect(Number.isSafeInteger(count) && count >= 0).toBe(true);
    expect(bytes.includes(found.body)).toBe(true);
    return true;
  };
  const replies = FRAMINGS.map((frame) => damagedBytes(framed(frame, body), [0]));
  await assertOfAccepted([fc.oneof(...replies)], check, { numRuns: 200 });
});

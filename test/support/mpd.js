import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { household } from './daemon.js';
import { until } from './sound-server.js';

export const quote = (text) => `"${String(text).replace(/["\\]/g, '\\$&')}"`;

/** Returns a loopback port that was free a moment ago. */
export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Splits the first whole reply off `bytes`, or returns undefined if it has not all arrived. */
function takeReply(bytes) {
  const reply = { lines: [] };
  for (let at = 0, end = bytes.indexOf(10); end >= 0; end = bytes.indexOf(10, at)) {
    const line = bytes.toString('utf8', at, end);
    at = end + 1;
    if (/^(OK$|OK MPD |ACK )/.test(line)) return [{ ...reply, end: line }, bytes.subarray(at)];
    reply.lines.push(line);
    if (!line.startsWith('binary: ')) continue;
    reply.binary = bytes.subarray(at, at + Number(line.slice(8)));
    at += Number(line.slice(8)) + 1;
  }
}

/** A plain MPD client of a loopback port or a socket's path. It shares no code with the server. */
export async function mpdClient(address) {
  const socket = typeof address === 'number' ? connect(address, '127.0.0.1') : connect(address);
  await once(socket, 'connect');
  onTestFinished(() => void socket.destroy());
  let bytes = Buffer.alloc(0);
  let wake = () => {};
  socket.on('error', () => {});
  socket.on('data', (chunk) => {
    bytes = Buffer.concat([bytes, chunk]);
    wake();
  });
  const closed = new Promise((resolve) => socket.on('close', resolve)).then(() => wake());
  /** Resolves to the next reply: `{ lines, end, binary }`. `end` is `closed` if none comes. */
  const read = async () => {
    for (;;) {
      const [reply, rest] = takeReply(bytes) ?? [];
      if (reply) bytes = rest;
      if (reply || socket.closed) return reply ?? { lines: [], end: 'closed' };
      await new Promise((resolve) => {
        wake = resolve;
      });
    }
  };
  const send = (text) => {
    socket.write(`${text}\n`);
    return read();
  };
  /** Resolves to the lines of the reply, and rejects with an ACK. */
  const call = async (text) => {
    const { lines, end } = await send(text);
    if (end !== 'OK') throw new Error(end);
    return lines;
  };
  const pairs = async (text) => (await call(text)).map((line) => line.split(/: (.*)/s, 2));
  return {
    socket,
    closed,
    greeting: (await read()).end,
    read,
    send,
    call,
    /** Resolves to the reply as an object. */
    fields: async (text) => Object.fromEntries(await pairs(text)),
    /** Resolves to every value of one key in the reply. */
    values: async (text, key) =>
      (await pairs(text)).filter(([name]) => name === key).map(([, value]) => value),
  };
}

/**
 * Starts a daemon whose library is the folder `music` among `files`, and waits for its scan. It
 * serves MPD on a loopback `port` and on the socket at `path`. `mpd` is a client of the port.
 */
export async function mpdDaemon(files = {}, { password, args = [], prepare } = {}) {
  const home = household(files);
  const { cwd, env } = home;
  for (const name of ['CONFIG', 'CACHE', 'DATA']) env[`XDG_${name}_HOME`] = join(cwd, name);
  const [port, path, music] = [await freePort(), join(cwd, 'mpd'), join(cwd, 'music')];
  for (const folder of [music, join(cwd, 'CONFIG/chainplay')])
    mkdirSync(folder, { recursive: true });
  const config = [
    `[library]\nfolders = [${quote(music)}]`,
    `[mpd]\nlisten = [${quote(path)}, ${port}]`,
    password ? `password = ${quote(password)}` : '',
  ];
  writeFileSync(join(cwd, 'CONFIG/chainplay/config.toml'), config.join('\n'));
  await prepare?.({ cwd, music });
  const player = await home.start('daemon', '--output', 'null', ...args);
  await player.call('library.scan');
  let mpd;
  await until(async () => {
    mpd = await mpdClient(port).catch(() => undefined);
    return mpd;
  }, 'the MPD port');
  return { ...home, player, port, path, music, mpd };
}

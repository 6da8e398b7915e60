import { createServer } from 'node:https';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { withoutPassword } from '../../src/net/address.js';
import { runCli } from '../support/cli.js';
import { needs } from '../support/needs.js';
import { scratch } from '../support/scratch.js';
import { deinterleave, frameNumbers, numbered, runs, wav } from '../support/signals.js';
import { makeCertificate } from './certificate.js';
import { listen, open, read, sendFile, serve, serveRaw, until } from './rig.js';

const FILE = wav(numbered(20_000));
const redirect = (response, Location) => response.writeHead(302, { Location }).end();
const withLogin = (url, login) => url.replace('//', `//${login}@`);

test('a password follows redirects within its origin, and no further', async () => {
  const other = await serve((request, response) => sendFile(request, response, FILE));
  const home = await serve((_, response, count) =>
    redirect(response, ['/relative', `${home.url}/absolute`, other.url][count]),
  );
  const track = await open(withLogin(home.url, 'ann:p%40ss%C3%A9'));
  expect(runs(frameNumbers(await read(track)))).toEqual([[0, 19_999]]);
  const logins = ({ requests }) => requests.map(({ headers }) => headers.authorization);
  expect(logins(home)).toEqual(
    Array(3).fill(`Basic ${Buffer.from('ann:p@ssé').toString('base64')}`),
  );
  expect(logins(other)).toEqual([undefined]);
});

test.for([
  ['http://ann:secret@host/a:b@c', 'http://ann@host/a:b@c'],
  ['https://ann:se@cr:et@host:8000/', 'https://ann@host:8000/'],
  ['http://host:8000/a@b', 'http://host:8000/a@b'],
  ['/music/a:b@c.flac', '/music/a:b@c.flac'],
])('%s is shown as %s', ([address, shown]) => {
  expect(withoutPassword(address)).toBe(shown);
});

test.for([
  ['answered 404 Not Found', (response) => response.writeHead(404).end()],
  ['answered 503 Service Unavailable', (response) => response.writeHead(503).end()],
  ['it needs a name and password', (response) => response.writeHead(401).end()],
  ['redirects more than 10 times', (response) => redirect(response, '/again')],
  ['not http or https', (response) => redirect(response, `file://${scratch()}/a.wav`)],
  ['it is a web page', (response) => response.end('\n<!DOCTYPE html><title>Log in</title>')],
  ['an empty answer', (response) => response.end()],
  ['holds no audio', (response) => response.end('#EXTM3U\n1.ts\n#EXT-X-ENDLIST\n')],
  ['it is not audio', (response) => response.end(Buffer.alloc(9000, 1))],
  ['the connection broke', (response) => response.destroy()],
  ['not valid HTTP', (response) => response.socket.end('hello\r\n\r\n')],
])('a failure says why: %s', async ([message, answer]) => {
  const server = await serve((_, response) => answer(response));
  await expect(open(server.url)).rejects.toThrow(message);
  await until(() => expect(server.sockets.size).toBe(0));
});

test('a refused connection, a silent server and another protocol each say so', async () => {
  const server = await serveRaw(() => {});
  await expect(open(server.url, { answerMs: 50 })).rejects.toThrow('did not answer in 0.05 s');
  await expect(open(server.url.replace('http', 'ftp'))).rejects.toThrow('only http and https');
  server.stop();
  await expect(open(server.url)).rejects.toThrow('the server refused the connection');
});

test.for([
  ['its headers', ''],
  ['its first bytes', 'HTTP/1.0 200 OK\r\n\r\n'],
  ['its decoder', `ICY 200 OK\r\n\r\n${'\0'.repeat(5000)}`],
])('an abort hangs up while a track waits for %s', async ([, answer]) => {
  const controller = new AbortController();
  const server = await serveRaw((socket) => {
    socket.write(answer);
    setTimeout(() => controller.abort(new Error('not wanted')), 100);
  });
  const opening = open(server.url, { signal: controller.signal, answerMs: 1e6, stallMs: 1e6 });
  await expect(opening).rejects.toThrow('not wanted');
  await until(() => expect(server.sockets.size).toBe(0));
});

test('HTTPS plays with a trusted certificate, and with no other', async (context) => {
  needs(context, 'openssl');
  const folder = scratch();
  const { key, cert } = makeCertificate(folder);
  const answer = (request, response) => sendFile(request, response, FILE);
  const { url } = await listen(createServer({ key, cert }, answer), 'https');
  await expect(open(url)).rejects.toThrow(/certificate is not trusted \(self.signed/);
  const env = { NODE_EXTRA_CA_CERTS: join(folder, 'cert') };
  const { bytes, stderr } = await runCli(['render', url, '-o', '-'], { env });
  expect(runs(frameNumbers(deinterleave(bytes))), stderr).toEqual([[0, 19_999]]);
});

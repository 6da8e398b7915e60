import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { connect } from 'node:net';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { proxyFor } from '../../src/net/proxy.js';
import { runCli } from '../support/cli.js';
import { needs } from '../support/needs.js';
import { scratch } from '../support/scratch.js';
import { deinterleave, frameNumbers, numbered, runs, wav } from '../support/signals.js';
import { makeCertificate } from './certificate.js';
import { listen, open, read, sendFile, serve } from './rig.js';

const FILE = wav(numbered(9000));
const LOGIN = `Basic ${Buffer.from('ann:p@ss').toString('base64')}`;
const withLogin = (url) => url.replace('//', '//ann:p%40ss@');
afterEach(() => vi.unstubAllEnvs());

test('http_proxy gets the whole address and its password, unless no_proxy names the host', async () => {
  const origin = await serve((request, response) => sendFile(request, response, FILE));
  const proxy = await serve((request, response) => {
    if (request.headers['proxy-authorization'] === LOGIN) sendFile(request, response, FILE);
    else response.writeHead(407).end();
  });
  vi.stubEnv('http_proxy', withLogin(proxy.url));
  expect(runs(frameNumbers(await read(await open(`${origin.url}/a?b`))))).toEqual([[0, 8999]]);
  expect([proxy.requests[0].url, origin.requests.length]).toEqual([`${origin.url}/a?b`, 0]);
  vi.stubEnv('http_proxy', proxy.url);
  await expect(open(origin.url)).rejects.toThrow(/the proxy answered 407.*needs a name/);
  proxy.stop();
  await expect(open(origin.url)).rejects.toThrow(/the proxy .* cannot be reached: it refused/);
  vi.stubEnv('NO_PROXY', '127.0.0.1');
  await open(origin.url);
  expect(origin.requests[0].headers['proxy-authorization']).toBeUndefined();
});

test('HTTPS_PROXY opens a tunnel, through which the certificate is still checked', async (context) => {
  needs(context, 'openssl');
  const folder = scratch();
  const { key, cert } = makeCertificate(folder);
  const [logins, tunnels] = [[], []];
  const answer = (request, response) => {
    logins.push(request.headers['proxy-authorization']);
    sendFile(request, response, FILE);
  };
  const { url } = await listen(createSecureServer({ key, cert }, answer), 'https');
  const proxy = await listen(
    createServer().on('connect', (request, socket) => {
      if (request.headers['proxy-authorization'] !== LOGIN)
        return socket.end('HTTP/1.1 407 No\r\n\r\n');
      tunnels.push(request.url);
      socket.write('HTTP/1.1 200 OK\r\n\r\n');
      const far = connect(new URL(url).port, '127.0.0.1').on('error', () => {});
      socket.pipe(far).pipe(socket);
    }),
  );
  const env = { NODE_EXTRA_CA_CERTS: join(folder, 'cert'), HTTPS_PROXY: withLogin(proxy.url) };
  const { bytes, stderr } = await runCli(['render', url, '-o', '-'], { env });
  expect(runs(frameNumbers(deinterleave(bytes))), stderr).toEqual([[0, 8999]]);
  expect([tunnels, logins]).toEqual([[new URL(url).host], [undefined]]);
  vi.stubEnv('https_proxy', env.HTTPS_PROXY);
  await expect(open(url)).rejects.toThrow('certificate is not trusted');
  vi.stubEnv('https_proxy', proxy.url);
  await expect(open(url)).rejects.toThrow('the proxy answered 407');
});

test.for([
  ['*', 'http://a.example', true],
  ['other, .Radio.example', 'http://cdn.radio.example', true],
  ['*.radio.example', 'http://radio.example', true],
  ['radio.example', 'http://myradio.example', false],
  ['radio.example:80', 'http://radio.example', true],
  ['radio.example:80', 'http://radio.example:8000', false],
  ['192.0.2.0/24', 'http://192.0.2.7', true],
  ['192.0.2.0/30,192.0.2.0/99,2.7', 'http://192.0.2.7', false],
  ['::1', 'http://[::1]:8000', true],
  ['[::1]:8000', 'http://[::1]:8000', true],
])('no_proxy=%s and %s: %s', ([exceptions, url, isDirect]) => {
  const proxy = proxyFor(new URL(url), { HTTP_PROXY: 'proxy.example:3128', no_proxy: exceptions });
  expect(proxy?.href).toBe(isDirect ? undefined : 'http://proxy.example:3128/');
});

test('a proxy of another kind is refused without showing its password', () => {
  const env = { http_proxy: 'socks5://ann:secret@proxy.example' };
  expect(() => proxyFor(new URL('http://a.example'), env)).toThrow(
    /^http_proxy is not the address of an http or https proxy$/,
  );
});

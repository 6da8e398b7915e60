import { request } from 'node:http';
import { BlockList, isIP, type Socket } from 'node:net';
import { authorization, hostOf, portOf } from './address.js';
import { PermanentError, statusError } from './faults.js';

function isInSubnet(host: string, address: string, bits: number): boolean {
  const version = isIP(address);
  if (!version || version !== isIP(host) || bits > (version === 4 ? 32 : 128)) return false;
  const family = version === 4 ? 'ipv4' : 'ipv6';
  const subnet = new BlockList();
  subnet.addSubnet(address, bits, family);
  return subnet.check(host, family);
}

/** Whether one entry of `no_proxy` covers `url`. */
function covers(entry: string, url: URL): boolean {
  const host = hostOf(url).replace(/\.$/, '');
  if (entry === '*' || entry === host) return true;
  const subnet = /^(.+)\/(\d+)$/.exec(entry);
  if (subnet) return isInSubnet(host, subnet[1], Number(subnet[2]));
  const [, written, port] = /^(.*?)(?::(\d+))?$/.exec(entry) ?? [];
  if (port && Number(port) !== portOf(url)) return false;
  const name = written.replace(/^(\*?\.|\[)|[.\]]$/g, '');
  return host === name || (!isIP(host) && host.endsWith(`.${name}`));
}

/** Returns the proxy that the environment names for `url`, if any. */
export function proxyFor(url: URL, env = process.env): URL | undefined {
  const variable = (name: string): string => (env[name] || env[name.toUpperCase()] || '').trim();
  const name = url.protocol === 'https:' ? 'https_proxy' : 'http_proxy';
  const value = variable(name);
  if (!value) return undefined;
  const exceptions = variable('no_proxy')
    .toLowerCase()
    .split(/[\s,]+/);
  if (exceptions.some((entry) => entry && covers(entry, url))) return undefined;
  const address = value.includes('://') ? value : `http://${value}`;
  if (/^https?:/i.test(address) && URL.canParse(address)) return new URL(address);
  // The value is left out of the message, since it may hold a password.
  throw new PermanentError(`${name} is not the address of an http or https proxy`);
}

export function proxyHeaders(proxy: URL): Record<string, string> {
  const login = authorization(proxy);
  return login ? { 'Proxy-Authorization': login } : {};
}

/** Asks `proxy`, to which `socket` is connected, to pass the socket's bytes on to `url`'s host. */
export function openTunnel(socket: Socket, proxy: URL, url: URL): Promise<void> {
  const path = `${url.hostname}:${portOf(url)}`;
  const headers = { Host: path, Connection: 'keep-alive', ...proxyHeaders(proxy) };
  return new Promise((resolve, reject) => {
    request({ method: 'CONNECT', path, headers, createConnection: () => socket })
      .on('connect', ({ statusCode = 0 }) => {
        if (statusCode >= 200 && statusCode < 300) resolve();
        else reject(statusError(statusCode, authorization(proxy) !== undefined, 'proxy'));
      })
      .on('error', reject)
      .end();
  });
}

import { lookup } from 'node:dns/promises';
import { connect, isIP, type Socket } from 'node:net';
import { hostOf, portOf } from './address.js';
import { networkError } from './faults.js';
import { openTunnel } from './proxy.js';

const NEXT_ATTEMPT_MS = 250;

/**
 * Resolves to the first socket that connects. Each attempt starts NEXT_ATTEMPT_MS after the one
 * before, which keeps trying. Node's `autoSelectFamily` abandons it, and so fails on a slow link.
 */
export function firstToConnect(attempts: (() => Socket)[], signal: AbortSignal): Promise<Socket> {
  return new Promise((resolve, reject) => {
    const sockets: Socket[] = [];
    const errors: Error[] = [];
    let timer: NodeJS.Timeout | undefined;
    let isSettled = false;
    function settle(winner?: Socket): void {
      isSettled = true;
      clearTimeout(timer);
      signal.removeEventListener('abort', abort);
      for (const socket of sockets) if (socket !== winner) socket.destroy();
      if (winner) resolve(winner);
      else reject(signal.reason ?? errors.at(-1));
    }
    function startNext(): void {
      clearTimeout(timer);
      const socket = attempts[sockets.length]?.();
      if (!socket) return;
      sockets.push(socket);
      timer = setTimeout(startNext, NEXT_ATTEMPT_MS);
      socket.once('connect', () => settle(socket));
      socket.on('error', (error) => {
        if (isSettled) return;
        if (errors.push(error) === attempts.length) settle();
        else startNext();
      });
    }
    const abort = (): void => settle();
    signal.throwIfAborted();
    signal.addEventListener('abort', abort);
    startNext();
  });
}

/** Returns a host's addresses, with IPv4 and IPv6 in turn. */
async function addressesOf(host: string, signal: AbortSignal): Promise<string[]> {
  if (isIP(host)) return [host];
  const aborted = new Promise<never>((_, reject) =>
    signal.addEventListener('abort', () => reject(signal.reason)),
  );
  const all = await Promise.race([lookup(host, { all: true }), aborted]);
  const preferred = all.filter(({ family }) => family === all[0].family);
  const others = all.filter(({ family }) => family !== all[0].family);
  return all.flatMap((_, i) => [preferred[i], others[i]].flatMap((one) => one?.address ?? []));
}

async function secured(socket: Socket, url: URL): Promise<Socket> {
  if (url.protocol === 'http:') return socket;
  const tls = await import('node:tls');
  const host = hostOf(url);
  return tls.connect({ socket, host, servername: isIP(host) ? undefined : host });
}

async function connectDirectly(url: URL, signal: AbortSignal): Promise<Socket> {
  const addresses = await addressesOf(hostOf(url), signal);
  const attempts = addresses.map((host) => () => connect({ host, port: portOf(url) }));
  return secured(await firstToConnect(attempts, signal), url);
}

/**
 * Opens the connection on which to request `url`: to its host, to `proxy`, or for HTTPS through a
 * tunnel in `proxy`. `signal` cancels the opening.
 */
export async function connectTo(
  url: URL,
  proxy: URL | undefined,
  signal: AbortSignal,
): Promise<Socket> {
  if (!proxy) return connectDirectly(url, signal);
  const socket = await connectDirectly(proxy, signal).catch((error) => {
    const cause = networkError(error).message.replace(/^the server/, 'it');
    throw new Error(`the proxy ${proxy.host} cannot be reached: ${cause.replace("it's", 'its')}`);
  });
  if (url.protocol === 'http:') return socket;
  signal.addEventListener('abort', () => socket.destroy());
  try {
    signal.throwIfAborted();
    await openTunnel(socket, proxy, url);
    return await secured(socket, url);
  } catch (error) {
    socket.destroy();
    throw error;
  }
}

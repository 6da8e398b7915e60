import {
  type IncomingMessage,
  type OutgoingHttpHeaders,
  type RequestOptions,
  request,
} from 'node:http';
import { authorization, keepingLogin, parseAddress } from './address.js';
import { connectTo } from './connect.js';
import { CookieJar } from './cookies.js';
import { networkError, PermanentError, statusError } from './faults.js';
import { IcySocket } from './icy-socket.js';
import { proxyFor, proxyHeaders } from './proxy.js';
import { Reply } from './reply.js';
import { inSeconds, type StallTimeout } from './stall-timeout.js';

const MAX_REDIRECTS = 10;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);

const cookies = new CookieJar();

function requestOptions(
  url: URL,
  proxy: URL | undefined,
  headers: OutgoingHttpHeaders,
): RequestOptions {
  const login = authorization(url);
  const cookie = cookies.headerFor(url);
  // A proxy reads a plain request. It only tunnels one for HTTPS, which must not hold its password.
  const isForProxy = proxy && url.protocol === 'http:';
  return {
    path: (isForProxy ? url.origin : '') + url.pathname + url.search,
    headers: {
      Host: url.host,
      'User-Agent': 'chainplay',
      Accept: '*/*',
      'Accept-Encoding': 'identity',
      ...(login && { Authorization: login }),
      ...(cookie && { Cookie: cookie }),
      ...(isForProxy && proxyHeaders(proxy)),
      ...headers,
    },
    // Old radio servers end their lines with a bare line feed.
    insecureHTTPParser: true,
  };
}

async function sendRequest(
  url: URL,
  headers: OutgoingHttpHeaders,
  stallTimeout: StallTimeout,
  answerMs: number,
): Promise<{ message: IncomingMessage; socket: IcySocket }> {
  const { signal } = stallTimeout;
  signal.throwIfAborted();
  const proxy = proxyFor(url);
  const attempt = new AbortController();
  const abort = (): void => attempt.abort(signal.reason);
  const release = (): void => signal.removeEventListener('abort', abort);
  signal.addEventListener('abort', abort);
  const cancel = stallTimeout.after(answerMs, () =>
    attempt.abort(new Error(`the server did not answer in ${inSeconds(answerMs)}`)),
  );
  try {
    const socket = new IcySocket(await connectTo(url, proxy, attempt.signal));
    socket.on('close', release);
    if (attempt.signal.aborted) socket.destroy();
    attempt.signal.throwIfAborted();
    attempt.signal.addEventListener('abort', () => socket.destroy());
    const message = await new Promise<IncomingMessage>((resolve, reject) => {
      const options = { ...requestOptions(url, proxy, headers), createConnection: () => socket };
      request(options, resolve).on('error', reject).end();
    });
    cookies.store(url, message.headers['set-cookie']);
    if (proxy && message.statusCode === 407) {
      throw statusError(407, authorization(proxy) !== undefined, 'proxy');
    }
    return { message, socket };
  } catch (error) {
    attempt.abort(networkError(error as Error));
    release();
    throw attempt.signal.reason;
  } finally {
    cancel();
  }
}

/** Resolves a redirect's target. A user name and password are kept only within the same origin. */
function redirected(from: URL, location: string): URL {
  // Node reads a header as Latin-1, and servers write raw UTF-8 into this one.
  const escaped = location.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16)}`);
  try {
    return keepingLogin(from, parseAddress(escaped, from));
  } catch {
    throw new PermanentError('the server redirects to an address that is not http or https');
  }
}

/** Fetches `address`, through its redirects. The caller closes the reply, or ends `stallTimeout`. */
export async function get(
  address: URL,
  headers: OutgoingHttpHeaders,
  stallTimeout: StallTimeout,
  answerMs = stallTimeout.timeouts.answerMs,
): Promise<Reply> {
  let url = address;
  for (let count = 0; count <= MAX_REDIRECTS; count++) {
    const { message, socket } = await sendRequest(url, headers, stallTimeout, answerMs);
    const { statusCode = 0 } = message;
    const { location, 'content-encoding': encoding = '' } = message.headers;
    const isSuccess = statusCode >= 200 && statusCode < 300;
    const isCompressed = /^(x-gzip|gzip|deflate|br|zstd)$/i.test(encoding);
    if (isSuccess && !isCompressed) return new Reply(url, message, socket, stallTimeout);
    socket.destroy();
    if (isSuccess)
      throw new PermanentError(`the server compressed it (${encoding}), which is not supported`);
    if (!REDIRECTS.has(statusCode) || !location) {
      throw statusError(statusCode, authorization(url) !== undefined);
    }
    url = redirected(url, location);
  }
  throw new PermanentError(`the server redirects more than ${MAX_REDIRECTS} times`);
}

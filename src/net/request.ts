import { type IncomingMessage, type OutgoingHttpHeaders, request } from 'node:http';
import { authorization, parseAddress } from './address.js';
import { networkError, PermanentError, statusError } from './faults.js';
import { IcySocket } from './icy-socket.js';
import { Reply } from './reply.js';
import { inSeconds, type StallTimeout } from './stall-timeout.js';

const MOST_REDIRECTS = 10;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);

async function sendRequest(
  url: URL,
  headers: OutgoingHttpHeaders,
  stallTimeout: StallTimeout,
): Promise<{ message: IncomingMessage; socket: IcySocket }> {
  const { signal, timeouts } = stallTimeout;
  signal.throwIfAborted();
  const socket = await IcySocket.to(url);
  const disconnect = (): void => void socket.destroy();
  signal.addEventListener('abort', disconnect);
  socket.on('close', () => signal.removeEventListener('abort', disconnect));
  const cancel = stallTimeout.after(timeouts.answerMs, () =>
    socket.destroy(new Error(`the server did not answer in ${inSeconds(timeouts.answerMs)}`)),
  );
  const login = authorization(url);
  try {
    signal.throwIfAborted();
    const message = await new Promise<IncomingMessage>((resolve, reject) => {
      const options = {
        path: url.pathname + url.search,
        headers: {
          Host: url.host,
          'User-Agent': 'chainplay',
          Accept: '*/*',
          'Accept-Encoding': 'identity',
          ...(login && { Authorization: login }),
          ...headers,
        },
        // Old radio servers end their lines with a bare line feed.
        insecureHTTPParser: true,
        createConnection: () => socket,
      };
      request(options, resolve).on('error', reject).end();
    });
    return { message, socket };
  } catch (error) {
    disconnect();
    signal.throwIfAborted();
    throw networkError(error as Error);
  } finally {
    cancel();
  }
}

/** Resolves a redirect's target. A user name and password are kept only within the same origin. */
function redirected(from: URL, location: string): URL {
  // Node reads a header as Latin-1, and servers write raw UTF-8 into this one.
  const escaped = location.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16)}`);
  let to: URL;
  try {
    to = parseAddress(escaped, from);
  } catch {
    throw new PermanentError('the server redirects to an address that is not http or https');
  }
  if (to.origin === from.origin && !authorization(to)) {
    to.username = from.username;
    to.password = from.password;
  }
  return to;
}

/** Fetches `address`, through its redirects. The caller closes the reply, or ends `stallTimeout`. */
export async function get(
  address: URL,
  headers: OutgoingHttpHeaders,
  stallTimeout: StallTimeout,
): Promise<Reply> {
  let url = address;
  for (let count = 0; count <= MOST_REDIRECTS; count++) {
    const { message, socket } = await sendRequest(url, headers, stallTimeout);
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
  throw new PermanentError(`the server redirects more than ${MOST_REDIRECTS} times`);
}

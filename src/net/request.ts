import { type IncomingMessage, type OutgoingHttpHeaders, request } from 'node:http';
import { authorization, parseAddress } from './address.js';
import { LastingError, networkFault, statusFault } from './faults.js';
import { IcySocket } from './icy-socket.js';
import { Reply } from './reply.js';
import { inSeconds, type StallTimeout } from './stall-timeout.js';

const MOST_REDIRECTS = 10;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);

async function ask(
  url: URL,
  headers: OutgoingHttpHeaders,
  stallTimeout: StallTimeout,
): Promise<{ message: IncomingMessage; wire: IcySocket }> {
  const { signal, timeouts } = stallTimeout;
  signal.throwIfAborted();
  const wire = await IcySocket.to(url);
  const hangUp = (): void => void wire.destroy();
  signal.addEventListener('abort', hangUp);
  wire.on('close', () => signal.removeEventListener('abort', hangUp));
  const cancel = stallTimeout.after(timeouts.answerMs, () =>
    wire.destroy(new Error(`the server did not answer in ${inSeconds(timeouts.answerMs)}`)),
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
        createConnection: () => wire,
      };
      request(options, resolve).on('error', reject).end();
    });
    return { message, wire };
  } catch (error) {
    hangUp();
    signal.throwIfAborted();
    throw networkFault(error as Error);
  } finally {
    cancel();
  }
}

/** Where a redirect leads. A name and password go along only within their own origin. */
function redirected(from: URL, location: string): URL {
  // Node reads a header as Latin-1, and servers write raw UTF-8 into this one.
  const escaped = location.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16)}`);
  let to: URL;
  try {
    to = parseAddress(escaped, from);
  } catch {
    throw new LastingError('the server redirects to something that is no http or https address');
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
    const { message, wire } = await ask(url, headers, stallTimeout);
    const { statusCode = 0 } = message;
    const { location, 'content-encoding': encoding = '' } = message.headers;
    const isSuccess = statusCode >= 200 && statusCode < 300;
    const isCompressed = /^(x-gzip|gzip|deflate|br|zstd)$/i.test(encoding);
    if (isSuccess && !isCompressed) return new Reply(url, message, wire, stallTimeout);
    wire.destroy();
    if (isSuccess) throw new LastingError(`the server compressed it (${encoding}) unasked`);
    if (!REDIRECTS.has(statusCode) || !location) {
      throw statusFault(statusCode, authorization(url) !== undefined);
    }
    url = redirected(url, location);
  }
  throw new LastingError(`the server redirects more than ${MOST_REDIRECTS} times`);
}

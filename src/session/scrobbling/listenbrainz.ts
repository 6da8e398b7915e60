// The calls of ListenBrainz's web API that a player needs.
import { type IncomingMessage, request } from 'node:http';
import { text } from 'node:stream/consumers';
import { parseAddress } from '../../net/address.js';
import { connectTo } from '../../net/connect.js';
import { proxyFor, proxyHeaders } from '../../net/proxy.js';
import { causeOf } from '../../system/errors.js';

const ANSWER_MS = 20_000;
const MAX_ERROR_CHARACTERS = 200;
/** The most listens that every version of the server gives in one reply. */
const LISTENS_IN_REPLY = 100;

export interface TrackMetadata {
  artist_name: string;
  track_name: string;
  release_name?: string;
  additional_info: Record<string, unknown>;
}

export interface Listen {
  /** When the listen began, in seconds since 1970. */
  listened_at: number;
  track_metadata: TrackMetadata;
}

/** The server answered, with another status than success. The message never holds the token. */
export class RefusalError extends Error {
  readonly status: number;

  constructor(status: number, reason: string) {
    super(`the server answered ${status}${reason && `: ${reason}`}`);
    this.status = status;
  }
}

function parseReply(body: string): Record<string, unknown> {
  try {
    return Object(JSON.parse(body));
  } catch {
    return {};
  }
}

/** One user's account on a server. Redirects are not followed, so the token goes nowhere else. */
export class ListenBrainz {
  /** The time, on the clock of `performance.now`, before which the server wants no request. */
  readyAtMs = 0;
  private readonly root: string;
  private readonly token: string;
  private readonly signal: AbortSignal;

  constructor(url: string, token: string, signal: AbortSignal) {
    // Other servers' manuals often give the address with the API's version, or the whole endpoint.
    this.root = url.replace(/(\/1(\/submit-listens)?)?\/*$/, '');
    this.token = token;
    this.signal = signal;
  }

  async submit(listens: readonly Listen[]): Promise<void> {
    const type = listens.length === 1 ? 'single' : 'import';
    await this.call('submit-listens', { listen_type: type, payload: listens });
  }

  async playingNow(track: TrackMetadata): Promise<void> {
    const payload = [{ track_metadata: track }];
    await this.call('submit-listens', { listen_type: 'playing_now', payload });
  }

  /** Returns those of `listens` that the server has. One that cannot list listens has none. */
  async received(listens: readonly Listen[]): Promise<Listen[]> {
    try {
      const user = encodeURIComponent(String((await this.call('validate-token')).user_name));
      const before = Math.max(...listens.map((listen) => listen.listened_at)) + 1;
      const reply = await this.call(
        `user/${user}/listens?max_ts=${before}&count=${LISTENS_IN_REPLY}`,
      );
      const keyOf = (listen?: Listen): string =>
        `${listen?.listened_at} ${listen?.track_metadata?.track_name}`;
      const known = new Set([Object(reply.payload).listens].flat().map(keyOf));
      return listens.filter((listen) => known.has(keyOf(listen)));
    } catch (error) {
      if (error instanceof RefusalError && ![429, 502, 503, 504].includes(error.status)) return [];
      throw error;
    }
  }

  private async call(endpoint: string, body?: object): Promise<Record<string, unknown>> {
    const {
      statusCode = 0,
      headers,
      reply,
    } = await this.send(endpoint, body).catch((error) => {
      throw new Error(`the server cannot be reached: ${this.withoutToken(causeOf(error))}`);
    });
    if (statusCode === 429 || headers['x-ratelimit-remaining'] === '0') {
      const seconds = Number(headers['x-ratelimit-reset-in'] ?? headers['retry-after']) || 0;
      this.readyAtMs = performance.now() + 1000 * Math.min(seconds, 3600);
    }
    const isSuccess = statusCode >= 200 && statusCode < 300;
    // The login page of a hotel's network also answers 200.
    if (isSuccess && /html/i.test(headers['content-type'] ?? '') && Object.keys(reply).length === 0)
      throw new RefusalError(statusCode, 'it sent a web page');
    if (isSuccess) return reply;
    const reason = this.withoutToken(String(reply.error ?? ''));
    throw new RefusalError(statusCode, reason.slice(0, MAX_ERROR_CHARACTERS));
  }

  private async send(
    endpoint: string,
    body?: object,
  ): Promise<Pick<IncomingMessage, 'statusCode' | 'headers'> & { reply: Record<string, unknown> }> {
    const url = parseAddress(`${this.root}/1/${endpoint}`);
    const proxy = proxyFor(url);
    const isForProxy = proxy && url.protocol === 'http:';
    const attempt = new AbortController();
    const abort = (): void => attempt.abort(new Error('it did not answer in time'));
    const timer = setTimeout(abort, ANSWER_MS);
    this.signal.addEventListener('abort', abort);
    try {
      this.signal.throwIfAborted();
      const socket = await connectTo(url, proxy, attempt.signal);
      const options = {
        method: body ? 'POST' : 'GET',
        path: (isForProxy ? url.origin : '') + url.pathname + url.search,
        headers: {
          Host: url.host,
          'User-Agent': 'chainplay',
          Authorization: `Token ${this.token}`,
          ...(body && { 'Content-Type': 'application/json' }),
          ...(isForProxy && proxyHeaders(proxy)),
        },
        signal: attempt.signal,
        createConnection: () => socket,
      };
      try {
        const message = await new Promise<IncomingMessage>((resolve, reject) => {
          request(options, resolve).on('error', reject).end(JSON.stringify(body));
        });
        const { statusCode, headers } = message;
        return { statusCode, headers, reply: parseReply(await text(message)) };
      } finally {
        socket.destroy();
      }
    } finally {
      clearTimeout(timer);
      this.signal.removeEventListener('abort', abort);
    }
  }

  private withoutToken(message: string): string {
    return message.replaceAll(this.token, '[token]');
  }
}

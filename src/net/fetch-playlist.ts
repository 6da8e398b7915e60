import { keepReply, newRequest } from './first-reply.js';
import type { Reply } from './reply.js';
import { get } from './request.js';
import { sniff } from './sniff.js';
import { inSeconds, type StallTimeout, type Timeouts } from './stall-timeout.js';

const MAX_BYTES = 64 * 2 ** 20;

export interface FetchedPlaylist {
  /** The URL after redirects, which is the base for relative entries. It may contain a password. */
  url: string;
  bytes: Uint8Array;
  contentType?: string;
}

/** Reads the whole body of a playlist, and closes the connection. */
export async function readPlaylist(
  reply: Reply,
  stallTimeout: StallTimeout,
): Promise<FetchedPlaylist> {
  const fetched = await readBody(reply, stallTimeout);
  if (reply.rangeStart === undefined || fetched.bytes.length === reply.size) return fetched;
  // The server limits how much it sends for a range request, so this request names no range.
  return readBody(await get(reply.url, {}, stallTimeout), stallTimeout);
}

async function readBody(reply: Reply, stallTimeout: StallTimeout): Promise<FetchedPlaylist> {
  const { playlistMs } = stallTimeout.timeouts;
  const cancel = stallTimeout.after(playlistMs, () =>
    reply.close(new Error(`the playlist did not arrive in ${inSeconds(playlistMs)}`)),
  );
  const chunks: Buffer[] = [];
  try {
    for (let length = 0; Math.max(length, reply.size ?? 0) <= MAX_BYTES; ) {
      const chunk = await reply.next();
      if (!chunk) {
        const contentType = reply.headers['content-type'];
        return { url: reply.url.href, bytes: Buffer.concat(chunks), contentType };
      }
      chunks.push(chunk);
      length += chunk.length;
    }
    throw new Error('it is larger than 64 MB');
  } finally {
    cancel();
    reply.close();
  }
}

/**
 * Fetches a playlist. If `url` is audio or an HLS stream, resolves to undefined, and keeps the
 * connection briefly for the track.
 */
export async function fetchPlaylist(
  url: string,
  { signal, timeouts }: { signal?: AbortSignal; timeouts?: Partial<Timeouts> } = {},
): Promise<FetchedPlaylist | undefined> {
  const request = newRequest(url, timeouts);
  const { stallTimeout } = request;
  let isKept = false;
  try {
    return await stallTimeout.during(signal, async () => {
      const reply = await request.reply();
      if ((await sniff(reply)) === 'playlist') return readPlaylist(reply, stallTimeout);
      stallTimeout.signal.throwIfAborted();
      keepReply(url, reply, stallTimeout);
      isKept = true;
      return undefined;
    });
  } finally {
    if (!isKept) stallTimeout.end();
  }
}

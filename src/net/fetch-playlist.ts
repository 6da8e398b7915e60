import { parseAddress } from './address.js';
import type { Reply } from './reply.js';
import { get } from './request.js';
import { isPlaylist } from './sniff.js';
import { inSeconds, StallTimeout, type Timeouts } from './stall-timeout.js';

const MOST_BYTES = 64 * 2 ** 20;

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
  const { playlistMs } = stallTimeout.timeouts;
  const cancel = stallTimeout.after(playlistMs, () =>
    reply.close(new Error(`the playlist did not arrive in ${inSeconds(playlistMs)}`)),
  );
  const chunks: Buffer[] = [];
  try {
    for (let length = 0; Math.max(length, reply.size ?? 0) <= MOST_BYTES; ) {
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
 * Fetches a playlist. If `url` is audio, closes the connection at once and resolves to undefined.
 */
export async function fetchPlaylist(
  url: string,
  { signal, timeouts }: { signal?: AbortSignal; timeouts?: Partial<Timeouts> } = {},
): Promise<FetchedPlaylist | undefined> {
  const stallTimeout = new StallTimeout(timeouts);
  try {
    return await stallTimeout.during(signal, async () => {
      const reply = await get(parseAddress(url), {}, stallTimeout);
      return (await isPlaylist(reply)) ? readPlaylist(reply, stallTimeout) : undefined;
    });
  } finally {
    stallTimeout.end();
  }
}

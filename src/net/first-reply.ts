import { parseAddress } from './address.js';
import type { Reply } from './reply.js';
import { get } from './request.js';
import { StallTimeout, type Timeouts } from './stall-timeout.js';

export const ASK_FOR_TITLES = { 'Icy-MetaData': '1' };
const MAX_KEPT = 8;

/** The first request for an address, which serves whatever the address turns out to hold. */
export interface FirstRequest {
  readonly stallTimeout: StallTimeout;
  reply(): Promise<Reply>;
}

const kept = new Map<string, { reply: Reply; stallTimeout: StallTimeout; timer: NodeJS.Timeout }>();

export function newRequest(url: string, timeouts?: Partial<Timeouts>): FirstRequest {
  const address = parseAddress(url);
  const stallTimeout = new StallTimeout(timeouts);
  const headers = { ...ASK_FOR_TITLES, Range: 'bytes=0-' };
  return { stallTimeout, reply: () => get(address, headers, stallTimeout) };
}

/**
 * Keeps an unread reply open for the track that is about to play it, and closes it if none does.
 * A station may count its listeners, or accept an address only once.
 */
export function keepReply(url: string, reply: Reply, stallTimeout: StallTimeout): void {
  if (kept.has(url) || kept.size >= MAX_KEPT) {
    stallTimeout.end();
    return;
  }
  const timer = setTimeout(() => {
    kept.delete(url);
    stallTimeout.end();
  }, stallTimeout.timeouts.keepMs).unref();
  reply.keepProcessAlive(false);
  kept.set(url, { reply, stallTimeout, timer });
}

/** Takes over the reply that `keepReply` holds for `url`, or else prepares a new request. */
export function keptOrNewRequest(url: string, timeouts?: Partial<Timeouts>): FirstRequest {
  const found = kept.get(url);
  if (!found) return newRequest(url, timeouts);
  const { reply, stallTimeout, timer } = found;
  kept.delete(url);
  clearTimeout(timer);
  reply.keepProcessAlive(true);
  Object.assign(stallTimeout.timeouts, timeouts);
  return { stallTimeout, reply: async () => reply };
}

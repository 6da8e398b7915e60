import { setTimeout as sleep } from 'node:timers/promises';
import { decodeText } from '../../system/text-file.js';
import { PermanentError } from '../faults.js';
import { readPlaylist } from '../fetch-playlist.js';
import type { Reply } from '../reply.js';
import { get } from '../request.js';
import type { StallTimeout } from '../stall-timeout.js';
import { type MediaPlaylist, parseMediaPlaylist, resolveAddress } from './playlist.js';
import { rankVariants } from './variants.js';

const MAX_VARIANTS_TRIED = 8;
const MAX_DEPTH = 2;
const SHORTEST_RELOAD_MS = 100;

interface Loaded {
  readonly url: URL;
  readonly playlist: MediaPlaylist;
  readonly receivedMs: number;
}

/** Reads a media playlist. For a master playlist, reads its best variant that can be read. */
async function load(
  url: URL,
  reply: Reply,
  stallTimeout: StallTimeout,
  depth = 0,
): Promise<Loaded> {
  const text = decodeText(Buffer.from((await readPlaylist(reply, stallTimeout)).bytes));
  if (!/^\s*#EXT/i.test(text)) throw new PermanentError('the server sent no HLS playlist');
  const variants = rankVariants(text).slice(0, MAX_VARIANTS_TRIED);
  if (variants.length === 0) {
    return { url, playlist: parseMediaPlaylist(text, reply.url), receivedMs: reply.receivedMs };
  }
  if (depth === MAX_DEPTH) throw new PermanentError('its HLS playlists lead only to each other');
  let firstError: unknown;
  for (const variant of variants) {
    try {
      const address = resolveAddress(variant, reply.url);
      return await load(address, await get(address, {}, stallTimeout), stallTimeout, depth + 1);
    } catch (error) {
      firstError ??= error;
    }
  }
  throw firstError;
}

/** The media playlist that is being played, kept up to date. */
export class MediaList {
  readonly #address: URL;
  readonly #stallTimeout: StallTimeout;
  #loaded: Loaded;
  #hasGrown = true;

  static async open(reply: Reply, address: URL, stallTimeout: StallTimeout): Promise<MediaList> {
    // A redirect may start a listening session, so the playlist is reloaded from where it led.
    return new MediaList(await load(reply.url, reply, stallTimeout), address, stallTimeout);
  }

  private constructor(loaded: Loaded, address: URL, stallTimeout: StallTimeout) {
    this.#loaded = loaded;
    this.#address = address;
    this.#stallTimeout = stallTimeout;
  }

  get playlist(): MediaPlaylist {
    return this.#loaded.playlist;
  }

  /** Waits for the length of the last segment, or half of that if the last reload added nothing. */
  async untilReloadIsDue(): Promise<void> {
    const { segments, targetSeconds } = this.playlist;
    const seconds = Math.min(targetSeconds, segments.at(-1)?.seconds || targetSeconds);
    const ms = Math.max(SHORTEST_RELOAD_MS, seconds * (this.#hasGrown ? 1000 : 500));
    const left = this.#loaded.receivedMs + ms - performance.now();
    if (left > 0) await sleep(left, undefined, { signal: this.#stallTimeout.signal });
  }

  /** With `fromStart`, asks the station's own address again, which renews an expired session. */
  async reload(fromStart: boolean): Promise<void> {
    const last = this.playlist.segments.at(-1)?.sequence;
    const reply = await get(fromStart ? this.#address : this.#loaded.url, {}, this.#stallTimeout);
    this.#loaded = await load(fromStart ? reply.url : this.#loaded.url, reply, this.#stallTimeout);
    this.#hasGrown = this.playlist.segments.at(-1)?.sequence !== last;
  }
}

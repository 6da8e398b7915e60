import { createDecipheriv } from 'node:crypto';
import { PermanentError } from '../faults.js';
import { get } from '../request.js';
import type { StallTimeout } from '../stall-timeout.js';
import type { Resource } from './playlist.js';

const MAX_BYTES = 256 * 2 ** 20;
const KEY_BYTES = 16;

async function download(
  { url, range }: Resource,
  stallTimeout: StallTimeout,
  answerMs?: number,
): Promise<Buffer> {
  const { rangeStallMs, stallMs } = stallTimeout.timeouts;
  const end = range ? range.start + range.length : Infinity;
  const parts: Buffer[] = [];
  let position = range?.start ?? 0;
  let total = 0;
  // Some servers limit how much they send for one range request.
  while (position < end) {
    const from = position;
    const headers = range ? { Range: `bytes=${from}-${end - 1}` } : {};
    const reply = await get(url, headers, stallTimeout, answerMs);
    try {
      let at = reply.rangeStart ?? 0;
      if (at > from) throw new PermanentError('the server sent the wrong part of it');
      while (position < end) {
        const chunk = await reply.next(Math.min(rangeStallMs, stallMs));
        if (!chunk) break;
        const part = chunk.subarray(position - at, Math.min(chunk.length, end - at));
        if (part.length > 0) parts.push(part);
        at += chunk.length;
        position += part.length;
        total += part.length;
        if (total > MAX_BYTES) throw new PermanentError('a segment is larger than 256 MB');
      }
    } finally {
      reply.close();
    }
    if (!range) break;
    if (position === from) throw new PermanentError('a byte range lies past the end of its file');
  }
  return Buffer.concat(parts);
}

/** Downloads and decrypts segments. The key and the header last used are downloaded only once. */
export class SegmentDownloader {
  readonly #stallTimeout: StallTimeout;
  #key?: { href: string; bytes: Buffer };
  #map?: { id: string; bytes: Buffer };

  constructor(stallTimeout: StallTimeout) {
    this.#stallTimeout = stallTimeout;
  }

  async bytesOf(resource: Resource, answerMs?: number): Promise<Buffer> {
    const { key } = resource;
    if (!key) return download(resource, this.#stallTimeout, answerMs);
    const decipher = createDecipheriv('aes-128-cbc', await this.#keyAt(key.url), key.iv);
    const encrypted = await download(resource, this.#stallTimeout, answerMs);
    try {
      return Buffer.concat([decipher.update(encrypted), decipher.final()]);
    } catch {
      throw new PermanentError('a segment cannot be decrypted with its key');
    }
  }

  async headerAt(map: Resource): Promise<Buffer> {
    const id = JSON.stringify([map.url, map.range]);
    if (this.#map?.id !== id) this.#map = { id, bytes: await this.bytesOf(map) };
    return this.#map.bytes;
  }

  /** Makes the next segment download its key and header again, in case the server replaced them. */
  forget(): void {
    this.#key = undefined;
    this.#map = undefined;
  }

  async #keyAt(url: URL): Promise<Buffer> {
    if (this.#key?.href === url.href) return this.#key.bytes;
    const bytes =
      url.protocol === 'data:'
        ? Buffer.from(url.pathname.split(',')[1] ?? '', 'base64')
        : await download({ url }, this.#stallTimeout);
    if (bytes.length !== KEY_BYTES) throw new PermanentError('its key is not 16 bytes long');
    this.#key = { href: url.href, bytes };
    return bytes;
  }
}

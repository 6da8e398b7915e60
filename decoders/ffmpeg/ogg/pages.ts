import type { Bytes } from '../bytes.js';

const HEADER_BYTES = 27;
/** The buffer must hold the largest possible page, 65,307 bytes. */
const BUFFER_BYTES = 64 * 1024;
const CAPTURE = Buffer.from('OggS\0');
const [CONTINUED, FIRST, LAST] = [1, 2, 4];

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 24;
  for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? 0x04c11db7 : 0);
  return crc;
});

export interface Page {
  /** The whole page. The reader owns these bytes, which are valid only until its next call. */
  readonly bytes: Buffer;
  readonly position: number;
  readonly serial: number;
  readonly sequence: number;
  /** The granule position after the last packet that ends on this page; negative if none does. */
  readonly granule: number;
  readonly continued: boolean;
  readonly first: boolean;
  readonly last: boolean;
}

function checksum(page: Buffer): number {
  let crc = 0;
  for (let i = 0; i < page.length; i++) {
    crc = (crc << 8) ^ CRC_TABLE[(crc >>> 24) ^ (i >= 22 && i < 26 ? 0 : page[i])];
  }
  return crc;
}

/** Returns a copy of a stream's last page with its end-of-stream flag cleared. */
export function withoutEndMark(page: Buffer): Buffer {
  const copy = Buffer.from(page);
  copy[5] &= ~LAST;
  copy.writeInt32LE(checksum(copy), 22);
  return copy;
}

/** Calls `visit` with each packet's part on this page, and whether the packet ends with it. */
export function eachPart(
  page: Buffer,
  visit: (from: number, to: number, ends: boolean) => void,
): void {
  const body = HEADER_BYTES + page[26];
  for (let at = HEADER_BYTES, from = body, to = body; at < body; at++) {
    to += page[at];
    if (page[at] === 255 && at < body - 1) continue;
    visit(from, to, page[at] < 255);
    from = to;
  }
}

/** Reads the intact pages from a position on, skipping whatever lies between them. */
export class PageReader {
  readonly #bytes: Bytes;
  readonly #buffer = Buffer.alloc(BUFFER_BYTES);
  /** When true, the checksum of a page that directly follows another is not verified. */
  readonly #skipsChecksums: boolean;
  #bufferStart: number;
  #from = 0;
  #to = 0;
  #inStep = false;
  #returned?: Page;

  constructor(bytes: Bytes, position: number, { skipsChecksums = false } = {}) {
    this.#bytes = bytes;
    this.#bufferStart = position;
    this.#skipsChecksums = skipsChecksums;
  }

  /** Pushes back the page that `next` just returned, so that `next` returns it again. */
  unread(page: Page): void {
    this.#returned = page;
  }

  async next(): Promise<Page | undefined> {
    const returned = this.#returned;
    this.#returned = undefined;
    if (returned) return returned;
    while (this.#holds(HEADER_BYTES) || (await this.#fill(HEADER_BYTES))) {
      const found = this.#buffer.subarray(this.#from, this.#to).indexOf(CAPTURE);
      const page = found === 0 ? await this.#page() : undefined;
      this.#inStep = page !== undefined;
      if (page) return page;
      this.#from = found < 0 ? this.#to - CAPTURE.length : this.#from + Math.max(1, found);
    }
    return undefined;
  }

  async #page(): Promise<Page | undefined> {
    const segments = this.#buffer[this.#from + 26];
    let length = HEADER_BYTES + segments;
    if (!this.#holds(length) && !(await this.#fill(length))) return undefined;
    for (let i = 0; i < segments; i++) length += this.#buffer[this.#from + HEADER_BYTES + i];
    if (!this.#holds(length) && !(await this.#fill(length))) return undefined;
    const bytes = this.#buffer.subarray(this.#from, this.#from + length);
    const trusted = this.#skipsChecksums && this.#inStep;
    if (!trusted && checksum(bytes) !== bytes.readInt32LE(22)) return undefined;
    const position = this.#bufferStart + this.#from;
    this.#from += length;
    return {
      bytes,
      position,
      serial: bytes.readUInt32LE(14),
      sequence: bytes.readUInt32LE(18),
      granule: bytes.readInt32LE(10) * 2 ** 32 + bytes.readUInt32LE(6),
      continued: (bytes[5] & CONTINUED) !== 0,
      first: (bytes[5] & FIRST) !== 0,
      last: (bytes[5] & LAST) !== 0,
    };
  }

  #holds(length: number): boolean {
    return this.#to - this.#from >= length;
  }

  async #fill(length: number): Promise<boolean> {
    this.#buffer.copyWithin(0, this.#from, this.#to);
    this.#bufferStart += this.#from;
    this.#to -= this.#from;
    this.#from = 0;
    while (this.#to < length) {
      const room = this.#buffer.subarray(this.#to);
      const count = await this.#bytes.read(room, this.#bufferStart + this.#to);
      if (count === 0) return false;
      this.#to += count;
    }
    return true;
  }
}

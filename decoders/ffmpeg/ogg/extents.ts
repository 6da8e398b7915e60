import type { Bytes } from '../bytes.js';
import { AudioPages, type Link, readLink } from './link.js';
import { type Page, PageReader } from './pages.js';

/** Bisection stops at this distance, which holds at least one whole page. */
const SCAN_BYTES = 128 * 1024;
/** A local file up to this size is read through, which also finds links that share a serial. */
const READ_THROUGH_BYTES = 16 * 2 ** 20;

/** Where a link is, in bytes and in granules. */
export interface Extent {
  readonly position: number;
  readonly end: number;
  readonly sampleRate: number;
  /** The granule position of the link's first frame. */
  readonly firstGranule: number;
  readonly frames: number;
}

/** The granule of the first frame to be heard, given the pages from the link's start. */
export function firstGranule(link: Link, pages: AudioPages): number {
  return Math.max(0, pages.origin) + link.codec.preSkip;
}

/** Returns a position shortly before the first page that passes `counts` but not `before`. */
async function bisect(
  bytes: Bytes,
  [low, high]: [number, number],
  counts: (page: Page) => boolean,
  before: (page: Page) => boolean,
  firstGuess?: number,
): Promise<number> {
  for (let guess = firstGuess; high - low > SCAN_BYTES; guess = undefined) {
    const middle = guess ?? Math.floor((low + high) / 2);
    const reader = new PageReader(bytes, middle);
    let page = await reader.next();
    while (page && page.position < high && !counts(page)) page = await reader.next();
    if (page && page.position < high && before(page)) low = page.position;
    else high = middle;
  }
  return low;
}

async function findEnd(
  bytes: Bytes,
  link: Link,
  from: number,
  size: number,
): Promise<{ end: number; granule: number }> {
  const readThrough = bytes.source.path !== undefined && size <= READ_THROUGH_BYTES;
  const inLink = (page: Page): boolean => link.serials.has(page.serial);
  const near = readThrough
    ? from
    : await bisect(bytes, [from, size], () => true, inLink, size - SCAN_BYTES);
  // Pages of video may follow the last page of audio, so the scan widens until it meets audio.
  for (let back = 0; ; back = 2 * back + SCAN_BYTES) {
    const start = Math.max(from, near - back);
    const reader = new PageReader(bytes, start, { skipsChecksums: true });
    let granule = -1;
    let page = await reader.next();
    for (; page && !page.first; page = await reader.next()) {
      if (page.serial === link.serial && page.granule >= 0) granule = page.granule;
    }
    if (granule >= 0 || start === from) return { end: page?.position ?? size, granule };
  }
}

/** Finds the extent of each link in a seekable source. */
export async function findExtents(bytes: Bytes, start: number, size: number): Promise<Extent[]> {
  const extents: Extent[] = [];
  for (let position = start; position < size; ) {
    const reader = new PageReader(bytes, position);
    // Damage in a later link is reported when playback reaches it.
    const link = await readLink(reader).catch(() => undefined);
    if (!link) break;
    const pages = new AudioPages(reader, link);
    const [lead] = await pages.readLead();
    const from = lead?.position ?? (await reader.next())?.position ?? size;
    const { end, granule } = await findEnd(bytes, link, from, size);
    const first = firstGranule(link, pages);
    const { sampleRate } = link.codec;
    const frames = Math.max(0, granule - first);
    extents.push({ position: link.position, end, sampleRate, firstGranule: first, frames });
    position = end;
  }
  return extents;
}

/** The position of the link's last page that ends at or before `granule`, if there is one. */
export async function findPage(
  bytes: Bytes,
  link: Link,
  extent: Extent,
  granule: number,
): Promise<number | undefined> {
  const counts = (page: Page): boolean => page.serial === link.serial && page.granule > 0;
  const before = (page: Page): boolean => page.granule <= granule;
  const near = await bisect(bytes, [extent.position, extent.end], counts, before);
  const reader = new PageReader(bytes, near);
  let found: number | undefined;
  for (let page = await reader.next(); page; page = await reader.next()) {
    if (page.position >= extent.end || (counts(page) && !before(page))) break;
    if (counts(page)) found = page.position;
  }
  return found;
}

import { type Codec, identify, PACKET_HEAD_BYTES } from './codecs.js';
import { titleIn } from './comments.js';
import { eachPart, type Page, type PageReader } from './pages.js';

const MAX_HEADER_BYTES = 64 * 2 ** 20;
/** One packet never spans more pages than this. */
const MAX_LEAD_PAGES = 256;

/** The first audio stream in one link of a chained Ogg file. */
export interface Link {
  readonly position: number;
  readonly serial: number;
  /** The serial numbers of every stream in the link. */
  readonly serials: ReadonlySet<number>;
  readonly codec: Codec;
  readonly headerPages: Buffer[];
  /** The artist and title from the link's comments. */
  title?: string;
}

/** Advances to the next link that has audio, and reads its headers. */
export async function readLink(reader: PageReader): Promise<Link | undefined> {
  const serials = new Set<number>();
  let link: Link | undefined;
  let parts: Buffer[] = [];
  let headerBytes = 0;
  for (let page = await reader.next(); page; page = await reader.next()) {
    const { serial, position } = page;
    if (page.first) serials.add(serial);
    if (link ? serial !== link.serial : !page.first) continue;
    const bytes = Buffer.from(page.bytes);
    if (!link) {
      const codec = identify(bytes.subarray(27 + bytes[26]));
      if (codec?.sampleRate) link = { position, serial, serials, codec, headerPages: [bytes] };
      continue;
    }
    headerBytes += bytes.length;
    if (headerBytes > MAX_HEADER_BYTES) throw new Error('its tags are larger than 64 MiB');
    link.headerPages.push(bytes);
    const { codec } = link;
    let complete = false;
    let { title } = link;
    eachPart(bytes, (from, to, ends) => {
      parts.push(bytes.subarray(from, to));
      if (!ends) return;
      const packet = Buffer.concat(parts);
      complete ||= codec.addHeader(packet);
      title ??= titleIn(packet, codec.name);
      parts = [];
    });
    link.title = title;
    if (complete) return link;
  }
  if (link) throw new Error('it is truncated or damaged: it ends inside its headers');
  return undefined;
}

/** Reads a link's audio pages from any page on, and counts the frames that they decode to. */
export class AudioPages {
  /** The frames in the packets so far. */
  frames = 0;
  /** The granule position at which the counted frames start. `readLead` sets it. */
  origin = 0;
  /** True once the end-of-stream page has been read. */
  complete = false;
  hasGap = false;
  readonly #reader: PageReader;
  readonly #link: Link;
  readonly #count: (head: Buffer) => number;
  readonly #head = Buffer.alloc(PACKET_HEAD_BYTES);
  #inPacket = false;
  #sequence?: number;

  constructor(reader: PageReader, link: Link) {
    this.#reader = reader;
    this.#link = link;
    this.#count = link.codec.counter();
  }

  /** Reads as far as it takes to know `origin`, and returns copies of those pages. */
  async readLead(): Promise<Page[]> {
    const lead: Page[] = [];
    for (let page = await this.next(); page; page = await this.next()) {
      lead.push({ ...page, bytes: Buffer.from(page.bytes) });
      if (lead.length === MAX_LEAD_PAGES) break;
      if (page.granule < 0 || this.frames === 0) continue;
      this.origin = page.granule - this.frames;
      // The last page's granule is lowered to cut off padding.
      if (page.last) this.origin = Math.max(0, this.origin);
      break;
    }
    return lead;
  }

  /** Returns the next page, or undefined at the end of the link. */
  async next(): Promise<Page | undefined> {
    for (let page = await this.#reader.next(); page; page = await this.#reader.next()) {
      if (page.first) {
        this.#reader.unread(page);
        break;
      }
      if (page.serial !== this.#link.serial) continue;
      this.#add(page);
      return page;
    }
    return undefined;
  }

  #add({ bytes, sequence, continued, last }: Page): void {
    if (sequence > (this.#sequence ?? sequence) + 1) this.hasGap = true;
    this.#sequence = sequence;
    this.complete = last;
    let continues = continued;
    eachPart(bytes, (from, to, ends) => {
      if (!continues) this.#inPacket = bytes.copy(this.#head, 0, from, to) > 0;
      continues = false;
      if (!ends) return;
      if (this.#inPacket) this.frames += this.#count(this.#head);
      this.#inPacket = false;
    });
  }
}

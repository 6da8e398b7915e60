import { dirname } from 'node:path';
import { causeOf } from '../system/errors.js';
import { realpath, stat } from '../system/file-system.js';
import {
  decodeAs,
  encodingsOf,
  foreignLines,
  MAX_TEXT_BYTES,
  readTextBytes,
  textPieces,
} from '../system/text-file.js';
import type { TimeSlicer } from '../system/time-slicer.js';
import { Disk } from './disk.js';
import { cueFileName, readCue } from './formats/cue.js';
import type { Item, ListText } from './formats/item.js';
import { readLst } from './formats/lst.js';
import { readM3u } from './formats/m3u.js';
import { readPls } from './formats/pls.js';
import { readAsx, readWpl } from './formats/windows-media.js';
import { readXspf } from './formats/xspf.js';
import {
  formatByContent,
  formatByName,
  formatByUrl,
  guessFormat,
  headText,
  type ListFormat,
} from './kinds.js';
import { MAX_ENTRIES } from './limits.js';
import { locate, locateRemote, type Origin, type Target } from './locate.js';
import { fitRawTrack } from './sheet-files.js';

const LONG_LIST_BYTES = 512 * 1024;
const PARTIAL_BYTES = 32 * 1024;

type FirstItemsListener = (partial: List) => Promise<void>;

const READERS: Record<ListFormat, (text: ListText) => Promise<Item[]>> = {
  m3u: readM3u,
  pls: readPls,
  xspf: readXspf,
  cue: readCue,
  lst: readLst,
  wpl: readWpl,
  asx: readAsx,
};

export interface Fetched {
  /** The URL after redirects. */
  url: string;
  bytes: Uint8Array;
  contentType?: string;
}

/** The URL could not be downloaded, as opposed to holding an invalid playlist. */
export class FetchError extends Error {}

export interface List extends Origin {
  items: Item[];
  isRemote: boolean;
}

interface PlaylistCacheEvents {
  onProblem(subject: string, message: string): void;
  onList?(path: string): void;
}

/** The file name on one line of a list of any format, if it has one. */
function nameOn(line: string, format: ListFormat): string | undefined {
  if (format === 'pls') return /^file\d+\s*=(.*)/i.exec(line)?.[1].trim();
  if (format === 'xspf') return /<location>([^<]*)/.exec(line)?.[1];
  if (format === 'wpl' || format === 'asx') return /\b(?:src|href)\s*=\s*"([^"]*)/i.exec(line)?.[1];
  if (format !== 'cue') return line[0] === '#' ? undefined : line;
  return /^file\s/i.test(line) ? cueFileName(line.slice(4).trim()) : undefined;
}

/** The lists of one expansion, each read once however often it is named. */
export class PlaylistCache {
  readonly disk: Disk;
  private readonly local = new Map<string, Promise<List>>();
  private readonly remote = new Map<string, Promise<List | undefined>>();
  private readonly slicer: TimeSlicer;
  private readonly events: PlaylistCacheEvents;

  constructor(slicer: TimeSlicer, events: PlaylistCacheEvents) {
    this.disk = new Disk(slicer);
    this.slicer = slicer;
    this.events = events;
  }

  /** `onFirstItems` is given the first items of a long list, before the rest is parsed. */
  open(path: string, onFirstItems?: FirstItemsListener): Promise<List> {
    const list = this.local.get(path) ?? this.readFile(path, onFirstItems);
    this.local.set(path, list);
    return list;
  }

  /** Downloads a playlist. Resolves to undefined when the URL is audio. */
  fetch(url: string): Promise<List | undefined> {
    const list = this.remote.get(url) ?? this.download(url);
    this.remote.set(url, list);
    return list;
  }

  /** Resolves an item's location. Returns undefined if a remote list names anything but http(s). */
  locate(list: List, { location }: Item): Promise<Target> | Target | undefined {
    if (list.isRemote) return locateRemote(list.path, location);
    const isLiteral = list.format !== 'xspf' || !location.includes('%');
    const known =
      isLiteral &&
      this.disk.known(location[0] === '/' ? location : `${dirname(list.path)}/${location}`);
    if (known) return known;
    const isOnlyFile = list.items[0].location === list.items.at(-1)?.location;
    return locate(this.disk, list, location, isOnlyFile);
  }

  async readFetched({ url, bytes, contentType = '' }: Fetched): Promise<List> {
    if (bytes.length > MAX_TEXT_BYTES) throw new Error('it is larger than 64 MB');
    const byType = /scpls/i.test(contentType) ? 'pls' : undefined;
    const format = this.formatOf(bytes, formatByUrl(url) ?? byType);
    const items = await this.parse(url, bytes, format, encodingsOf(bytes)[0]);
    return { path: url, realPath: url, format, items, isRemote: true };
  }

  parse(subject: string, bytes: Uint8Array, format: ListFormat, encoding: string): Promise<Item[]> {
    const warn = (message: string): void => this.events.onProblem(subject, message);
    return READERS[format]({ pieces: textPieces(bytes, encoding), slicer: this.slicer, warn });
  }

  private async download(url: string): Promise<List | undefined> {
    const { fetchPlaylist } = await import('../net/fetch-playlist.js');
    const fetched = await fetchPlaylist(url, { signal: this.slicer.signal }).catch((cause) => {
      throw new FetchError(causeOf(cause), { cause });
    });
    return fetched && this.readFetched(fetched);
  }

  private async readFile(path: string, onFirstItems?: FirstItemsListener): Promise<List> {
    this.events.onList?.(path);
    const [realPath, stats] = await Promise.all([realpath(path), stat(path)]);
    const bytes = stats.isFile() && stats.size === 0 ? new Uint8Array() : await readTextBytes(path);
    const origin = { path, realPath, format: this.formatOf(bytes, formatByName(path)) };
    const encoding = await this.encodingOf(bytes, origin);
    if (onFirstItems && bytes.length > LONG_LIST_BYTES && origin.format !== 'cue') {
      const pieces = textPieces(bytes.subarray(0, PARTIAL_BYTES), encoding);
      const read = await READERS[origin.format]({
        pieces,
        isPartial: true,
        slicer: this.slicer,
        warn() {},
      }).catch(() => []);
      const mayBeRefused = (read.length * bytes.length) / PARTIAL_BYTES > MAX_ENTRIES * 0.9;
      // The last item may have been cut short.
      if (!mayBeRefused)
        await onFirstItems({ ...origin, items: read.slice(0, -1), isRemote: false });
    }
    const items = await this.parse(path, bytes, origin.format, encoding);
    const list = { ...origin, items, isRemote: false };
    for (const item of origin.format === 'cue' ? items : []) {
      const target = item.details?.rawFormat && (await this.locate(list, item));
      if (target && item.details) await fitRawTrack(item.details, target.path);
    }
    return list;
  }

  private formatOf(bytes: Uint8Array, named: ListFormat | undefined): ListFormat {
    const head = headText(bytes);
    if (head === undefined) throw new Error('it is not text, so it cannot be a playlist');
    if (/^<(!doctype html|html)/i.test(head)) throw new Error('it is a web page, not a playlist');
    if (head === '' && named !== 'm3u' && named !== 'lst') throw new Error('the file is empty');
    const declared = formatByContent(head);
    return (named === 'lst' && named) || (declared ?? named ?? guessFormat(head) ?? 'm3u');
  }

  /** When the encoding is in doubt, picks the code page under which the most named files exist. */
  private async encodingOf(bytes: Uint8Array, origin: Origin): Promise<string> {
    const encodings = encodingsOf(bytes);
    if (encodings.length === 1) return encodings[0];
    const lines = foreignLines(bytes);
    let best = { encoding: encodings[0], found: 0 };
    for (const encoding of encodings) {
      await this.slicer.rest();
      let found = 0;
      for (const line of lines) {
        const name = nameOn(decodeAs(line, encoding).trim(), origin.format);
        if (name && (await locate(this.disk, origin, name)).kind !== 'missing') found++;
      }
      if (found > best.found) best = { encoding, found };
    }
    return best.encoding;
  }
}

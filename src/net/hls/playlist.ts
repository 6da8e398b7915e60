import { keepingLogin, parseAddress } from '../address.js';
import { PermanentError } from '../faults.js';

const MAX_SEGMENTS = 200_000;
const MAX_SEGMENT_SECONDS = 86_400;
const IV_BYTES = 16;
const ATTRIBUTE = /(?:^|,)\s*([A-Z\d-]+)=(?:"([^"]*)"|([^,]*))/gi;

/** A file, or a part of one, and how to decrypt it. */
export interface Resource {
  readonly url: URL;
  readonly range?: { readonly start: number; readonly length: number };
  readonly key?: { readonly url: URL; readonly iv: Buffer };
}

export interface Segment extends Resource {
  readonly sequence: number;
  readonly seconds: number;
  /** Whether its timestamps or its encoding may not continue those of the segment before. */
  readonly isDiscontinuous: boolean;
  /** Whether the playlist says that the segment does not exist. */
  readonly isGap: boolean;
  /** The header that the segment needs in front of it. */
  readonly map?: Resource;
}

export interface MediaPlaylist {
  readonly segments: Segment[];
  readonly targetSeconds: number;
  /** False while the server may still add segments. */
  readonly isComplete: boolean;
}

export type Attributes = Partial<Record<string, string>>;

export function attributesOf(text: string): Attributes {
  const matches = [...text.matchAll(ATTRIBUTE)];
  return Object.fromEntries(
    matches.map(([, name, quoted, bare]) => [name.toUpperCase(), quoted ?? bare.trim()]),
  );
}

/** Yields each line as a tag and its value. An address has the tag ''. */
export function* linesOf(text: string): Generator<[tag: string, value: string]> {
  for (const [untrimmed] of text.matchAll(/[^\r\n]+/g)) {
    const line = untrimmed.trim();
    const [tag] = /^#[^:]*/.exec(line) ?? [''];
    if (line) yield [tag.trimEnd().toUpperCase(), tag ? line.slice(tag.length + 1).trim() : line];
  }
}

/** Resolves an address in a playlist, and refuses any that is not http or https. */
export function resolveAddress(address: string | undefined, base: URL): URL {
  try {
    if (address) return keepingLogin(base, parseAddress(address, base));
  } catch {}
  throw new PermanentError('its HLS playlist names something other than an http or https address');
}

function wholeNumber(text: string, what: string): number {
  if (/^\d+$/.test(text) && Number(text) < 2 ** 52) return Number(text);
  throw new PermanentError(`its HLS playlist has an invalid ${what}`);
}

function parseRange(text: string, defaultStart: number): Resource['range'] {
  const [length, start] = text.split('@').map((part) => wholeNumber(part.trim(), 'byte range'));
  return { start: start ?? defaultStart, length };
}

/** Returns the function that gives a segment's key, or undefined if `attributes` turn keys off. */
function parseKey(
  { METHOD: method = '', URI: uri, IV: iv }: Attributes,
  base: URL,
): ((sequence: number) => Resource['key']) | undefined {
  if (method.toUpperCase() === 'NONE') return undefined;
  if (method.toUpperCase() !== 'AES-128') {
    throw new PermanentError('it is encrypted by a method other than AES-128, as DRM is');
  }
  if (iv && !/^0x[\da-f]{1,32}$/i.test(iv)) {
    throw new PermanentError('its HLS playlist has an invalid IV');
  }
  const url =
    uri?.startsWith('data:') && URL.canParse(uri) ? new URL(uri) : resolveAddress(uri, base);
  return (sequence) => {
    const hex = iv ? iv.slice(2) : sequence.toString(16);
    return { url, iv: Buffer.from(hex.padStart(2 * IV_BYTES, '0'), 'hex') };
  };
}

/** Parses a media playlist (RFC 8216). Tags that do not affect the audio are ignored. */
export function parseMediaPlaylist(text: string, base: URL): MediaPlaylist {
  const segments: Segment[] = [];
  let sequence = 0;
  let targetSeconds = 0;
  let isComplete = false;
  let keyFor: ReturnType<typeof parseKey>;
  let map: Resource | undefined;
  let next: Partial<Segment> = {};
  for (const [tag, value] of linesOf(text)) {
    if (tag === '#EXT-X-TARGETDURATION') targetSeconds = secondsIn(value) ?? 0;
    else if (tag === '#EXT-X-MEDIA-SEQUENCE' && segments.length === 0) {
      sequence = wholeNumber(value, 'sequence number');
    } else if (tag === '#EXT-X-ENDLIST') isComplete = true;
    else if (tag === '#EXT-X-PLAYLIST-TYPE') isComplete ||= value.toUpperCase() === 'VOD';
    else if (tag === '#EXTINF') next = { ...next, seconds: secondsIn(value) };
    else if (tag === '#EXT-X-DISCONTINUITY') next = { ...next, isDiscontinuous: true };
    else if (tag === '#EXT-X-GAP') next = { ...next, isGap: true };
    else if (tag === '#EXT-X-BYTERANGE') {
      const { start = 0, length = 0 } = segments.at(-1)?.range ?? {};
      next = { ...next, range: parseRange(value, start + length) };
    } else if (tag === '#EXT-X-KEY') keyFor = parseKey(attributesOf(value), base);
    else if (tag === '#EXT-X-MAP') {
      const { URI: uri, BYTERANGE: part } = attributesOf(value);
      const range = part ? parseRange(part, 0) : undefined;
      map = { url: resolveAddress(uri, base), range, key: keyFor?.(sequence) };
    } else if (tag === '') {
      const { seconds = targetSeconds, isDiscontinuous = false, isGap = false, range } = next;
      const [url, key] = [resolveAddress(value, base), keyFor?.(sequence)];
      segments.push({ url, range, key, map, sequence, seconds, isDiscontinuous, isGap });
      if (segments.length > MAX_SEGMENTS) {
        throw new PermanentError('its HLS playlist has more than 200,000 segments');
      }
      sequence++;
      next = {};
    }
  }
  return { segments, targetSeconds: targetSeconds || segments[0]?.seconds || 1, isComplete };
}

function secondsIn(text: string): number | undefined {
  const seconds = Number.parseFloat(text);
  return seconds >= 0 && seconds <= MAX_SEGMENT_SECONDS ? seconds : undefined;
}

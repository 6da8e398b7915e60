import { pathToFileURL } from 'node:url';
import { escapePath, hasRawBytes } from '../../system/file-names.js';
import { type Entry, isUrl, RAW_FORMATS } from '../../tags/entry.js';
import { MAX_GAIN_DB, MAX_GAP_SECONDS } from '../limits.js';
import type { Details, Placed } from './item.js';

const TEXTS = ['title', 'artist', 'album', 'albumArtist', 'genre', 'composer'] as const;
const RANGES = {
  disc: [0, 9999],
  track: [0, 9999],
  year: [0, 9999],
  start: [0, Number.MAX_VALUE],
  end: [0, Number.MAX_VALUE],
  duration: [0, Number.MAX_VALUE],
  gainDb: [-MAX_GAIN_DB, MAX_GAIN_DB],
  gapBefore: [0, MAX_GAP_SECONDS],
  gapAfter: [0, MAX_GAP_SECONDS],
} as const;
const NUMBERS = Object.keys(RANGES) as (keyof typeof RANGES)[];
const OTHERS = ['replayGain', 'rawFormat', 'hasEmphasis'] as const;
const GAINS = ['trackDb', 'trackPeak', 'albumDb', 'albumPeak'] as const;

/** Control characters, and characters that XML or UTF-8 cannot hold. */
const UNWRITABLE = /[\p{Cc}\p{Cs}\u2028\u2029\ufffe\uffff]/gu;

export const oneLine = (text = ''): string => text.replace(UNWRITABLE, ' ').trim();

/** Joins artist and title, for formats that have a single field for both. */
export const displayName = ({ artist, title }: Entry): string =>
  oneLine(artist && title ? `${artist} - ${title}` : title);

/** Parses a length in seconds. Playlists write -1, 0 or nothing for an unknown length. */
export function parseLength(text: string): number | undefined {
  const seconds = Number.parseFloat(text);
  return seconds > 0 && Number.isFinite(seconds) ? seconds : undefined;
}

/** Returns, as JSON, the details of `entry` that the format's own fields (`plain`) cannot hold. */
export function formatExtras(entry: Entry, plain: Details): string | undefined {
  const lost = [...TEXTS, ...NUMBERS, ...OTHERS].filter(
    (key) => entry[key] !== undefined && entry[key] !== plain[key],
  );
  if (lost.length === 0) return undefined;
  return JSON.stringify(Object.fromEntries(lost.map((key) => [key, entry[key]]))).replace(
    UNWRITABLE,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Reads what `formatExtras` wrote. Any value of a wrong type or out of range is left out. */
export function parseExtras(json: string): Details {
  const details: Details = {};
  let given: Details;
  try {
    given = Object(JSON.parse(json));
  } catch {
    return details;
  }
  for (const key of TEXTS) if (typeof given[key] === 'string') details[key] = given[key];
  for (const key of NUMBERS) {
    const [value, [least, most]] = [given[key], RANGES[key]];
    if (typeof value === 'number' && value >= least && value <= most) details[key] = value;
  }
  if (given.rawFormat && RAW_FORMATS.includes(given.rawFormat)) details.rawFormat = given.rawFormat;
  if (given.hasEmphasis === true) details.hasEmphasis = true;
  for (const key of GAINS) {
    const value = given.replayGain?.[key];
    if (Number.isFinite(value)) details.replayGain = { ...details.replayGain, [key]: value };
  }
  return details;
}

/** Returns VLC's start-time and stop-time options for a slice, used in M3U and XSPF. */
export function sliceOptions({ start, end }: Entry): string[] {
  return [
    ...(start === undefined ? [] : [`start-time=${start}`]),
    ...(end === undefined ? [] : [`stop-time=${end}`]),
  ];
}

export function parseSliceOption(option: string): Details {
  const [, name, value] = /^(start|stop)-time=(\d.*)/i.exec(option.trim()) ?? [];
  const seconds = Number(value);
  if (!Number.isFinite(seconds)) return {};
  return name.toLowerCase() === 'start' ? { start: seconds } : { end: seconds || undefined };
}

/** Formats a location for M3U or PLS: as a plain path where that is safe, else as a `file:` URL. */
export function locationLine({ entry, location }: Placed): string {
  if (isUrl(location)) return location.replace(/[\r\n]/g, encodeURIComponent);
  const isAmbiguous = entry.missing && /%[\da-f]{2}/i.test(location);
  if (isAmbiguous || hasRawBytes(location) || /[\p{Cc}\u2028\u2029\\]|\s$/u.test(location)) {
    const { href } = pathToFileURL(entry.path);
    return process.platform === 'win32' ? href : `file://${escapePath(entry.path)}`;
  }
  if (hasDrive(location)) return location;
  return /^([#\s[<]|[^/]*:)/.test(location) ? `./${location}` : location;
}

/** Whether a location is a whole path on Windows. Elsewhere, `C:` is a folder like any other. */
const hasDrive = (location: string): boolean =>
  process.platform === 'win32' && /^[a-z]:\//i.test(location);

/** Formats a path with forward slashes as a `file:` URL, or as a relative reference. */
export function pathAsUri(location: string): string {
  if (hasDrive(location)) return `file:///${location.slice(0, 2)}${escapePath(location.slice(2))}`;
  return `${location[0] === '/' ? 'file://' : ''}${escapePath(location)}`;
}

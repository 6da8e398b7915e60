import { basename, dirname, extname, join, resolve } from 'node:path';
import { unescape as unescapeLeniently } from 'node:querystring';
import { hasRawBytes, unescapePath } from '../system/file-names.js';
import { existsSync } from '../system/file-system.js';
import { isUrl } from '../tags/entry.js';
import type { Disk, Kind } from './disk.js';
import { AUDIO_EXTENSIONS, type ListFormat } from './kinds.js';

/** The path and format of a local playlist, which decide how its locations are resolved. */
export interface Origin {
  path: string;
  /** The path with symbolic links resolved. */
  realPath: string;
  format: ListFormat;
}

export interface Target {
  path: string;
  kind: Kind | 'url' | 'missing';
}

const FILE_URL = /^file:(?:\/\/localhost(?=\/)|\/\/(?=\/))?/i;
const DRIVE = /^\/?[a-z]:\//i;

export const isFileUrl = (location: string): boolean => /^file:[\\/]/i.test(location);
export const isHttpUrl = (location: string): boolean => /^https?:\/\//i.test(location);

function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    const asUtf8 = unescapeLeniently(text.replace(/[^\0-\x7f]+/gu, (run) => escapeBytes(run)));
    if (!asUtf8.includes('\ufffd')) return asUtf8;
    return text.replace(/%([\da-f]{2})/gi, (_, hex) => String.fromCharCode(Number(`0x${hex}`)));
  }
}

const escapeBytes = (text: string): string =>
  Buffer.from(text).toString('hex').replace(/../g, '%$&');

/** The paths that `location` may mean, the likeliest first, and the one to name if none exists. */
export function spellings(location: string, isUri: boolean): { tried: string[]; named: string } {
  if (!/[%\\":]/.test(location)) return { tried: [location], named: location };
  const isUrlForm = isFileUrl(location);
  const plain = isUrlForm ? location.replace(FILE_URL, '').replace(/^\/(?=[a-z]:)/i, '') : location;
  const slashed = plain.replaceAll('\\', '/');
  const decoded = unescaped(slashed);
  const exact = unescapePath(slashed);
  if (isUri || isUrlForm) {
    const tried = [exact, decoded, decoded.replaceAll('\\', '/'), plain, slashed];
    // Some programs write file://name for a relative name.
    if (decoded.startsWith('//')) tried.push(decoded.slice(2));
    return { tried: [...new Set(tried)], named: exact };
  }
  const tried = [plain, slashed, exact, decoded, slashed.replace(/^"(.*)"$/, '$1')];
  return { tried: [...new Set(tried)], named: slashed };
}

/** Returns the path of a `file:` URL. Escapes that are not UTF-8 are its bytes, or else Latin-1. */
export function pathOfFileUrl(url: string): string {
  const { tried, named } = spellings(url, true);
  return tried.slice(0, hasRawBytes(named) ? 2 : 0).find((path) => existsSync(path)) ?? named;
}

/** Returns the suffixes of another machine's path, longest first, to try beside the playlist. */
function tails(path: string): string[] {
  const parts = path.split('/').slice(1).slice(-8).filter(Boolean);
  return parts.map((_, i) => parts.slice(i).join('/'));
}

/** Lists where a cue sheet's missing file may be, if it was converted, moved or renamed. */
function* cueFileCandidates(named: string, sheet: string, isOnlyFile: boolean): Iterable<string> {
  const stem = (path: string): string => path.slice(0, path.length - extname(path).length);
  const beside = join(dirname(sheet), basename(named));
  yield beside;
  const stems = [
    stem(named),
    stem(beside),
    ...(isOnlyFile ? [stem(sheet), stem(stem(sheet))] : []),
  ];
  for (const each of new Set(stems)) {
    for (const extension of AUDIO_EXTENSIONS) yield `${each}.${extension}`;
  }
}

/**
 * Resolves a location in a local playlist. `isOnlyFile` means that a cue sheet names no other file.
 */
export async function locate(
  disk: Disk,
  origin: Origin,
  location: string,
  isOnlyFile = false,
): Promise<Target> {
  if (isUrl(location) && !isFileUrl(location)) return { path: location, kind: 'url' };
  const { tried, named } = spellings(location, origin.format === 'xspf');
  if (DRIVE.test(named) || named.startsWith('//')) {
    tried.push(...tried.slice(0, hasRawBytes(named) ? 2 : 0).flatMap(tails), ...tails(named));
  }
  const folder = dirname(origin.path);
  const bases = origin.path === origin.realPath ? [folder] : [folder, dirname(origin.realPath)];
  for (const spelling of tried) {
    for (const base of bases) {
      const found = await disk.find(resolve(base, spelling));
      // A line with just a slash must not add the whole disk.
      if (found && found.path !== dirname(found.path)) return found;
    }
  }
  const path = resolve(folder, named);
  for (const candidate of origin.format === 'cue'
    ? cueFileCandidates(path, origin.path, isOnlyFile)
    : []) {
    const found = await disk.find(candidate);
    if (found?.kind === 'file') return found;
  }
  return { path, kind: 'missing' };
}

/** Resolves a location in a remote playlist. Returns undefined unless it is an http(s) URL. */
export function locateRemote(listUrl: string, location: string): Target | undefined {
  const url = URL.canParse(location, listUrl) ? new URL(location, listUrl).href : '';
  return isHttpUrl(url) ? { path: url, kind: 'url' } : undefined;
}

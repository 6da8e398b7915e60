// A file name on Unix is any bytes, and Node loses those that are not UTF-8. chainplay keeps each
// such byte in the string as a lone surrogate, U+DC00 plus the byte, as Python does (PEP 383). JSON
// preserves these, a terminal shows them as U+FFFD, and file-system.ts turns them back into bytes.
import { isUtf8 } from 'node:buffer';
import { readFileSync, realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

const ESCAPE_BASE = 0xdc00;
/** With the flag `u`, this does not match half of a surrogate pair. */
const RAW_BYTE = /([\udc80-\udcff])/u;

export const hasRawBytes = (name: string): boolean =>
  RAW_BYTE.test(name) && process.platform !== 'win32';

export function nameOfBytes(bytes: Buffer): string {
  const text = bytes.toString();
  if (!text.includes('\ufffd')) return text;
  let name = '';
  for (let at = 0; at < bytes.length; ) {
    const length = [1, 2, 3, 4].find((count) => isUtf8(bytes.subarray(at, at + count)));
    name += length
      ? bytes.toString('utf8', at, at + length)
      : String.fromCharCode(ESCAPE_BASE + bytes[at]);
    at += length ?? 1;
  }
  return name;
}

export function bytesOfName(name: string): Buffer {
  const bytesOf = (part: string, index: number): Buffer =>
    index % 2 === 1 ? Buffer.of(part.charCodeAt(0) - ESCAPE_BASE) : Buffer.from(part);
  return Buffer.concat(name.split(RAW_BYTE).map(bytesOf));
}

/** Converts a path to what the functions of `node:fs` need. */
export const systemPath = (path: string): string | Buffer =>
  hasRawBytes(path) ? bytesOfName(path) : path;

/** Escapes a path for a URL, byte for byte. Its slashes stay. */
export function escapePath(path: string): string {
  return path.replace(/[^\w/.!~*'()-]+/g, (run) =>
    bytesOfName(run).toString('hex').toUpperCase().replace(/../g, '%$&'),
  );
}

export const fileUrlOf = (path: string): string =>
  hasRawBytes(path) ? `file://${escapePath(resolve(path))}` : pathToFileURL(path).href;

/** Decodes the `%` escapes in a path, byte for byte. */
export function unescapePath(text: string): string {
  return text.replace(/(?:%[\da-f]{2})+/gi, (run) =>
    nameOfBytes(Buffer.from(run.replaceAll('%', ''), 'hex')),
  );
}

/** Returns the last arguments of this process with the bytes that Node lost. Only Linux has them. */
export function exactArguments(args: string[]): string[] {
  if (process.platform !== 'linux' || !args.some((arg) => arg.includes('\ufffd'))) return args;
  try {
    const words = readFileSync('/proc/self/cmdline', 'latin1').split('\0').slice(0, -1);
    const exact = words.slice(-args.length).map((word) => Buffer.from(word, 'latin1'));
    return args.map((arg, i) => (exact[i]?.toString() === arg ? nameOfBytes(exact[i]) : arg));
  } catch {
    return args;
  }
}

/** Makes `process.cwd`, and so `path.resolve`, keep the bytes of the working folder's name. */
export function useExactWorkingFolder(): void {
  try {
    if (!process.cwd().includes('\ufffd')) return;
    const folder = nameOfBytes(realpathSync.native('.', 'buffer'));
    process.cwd = () => folder;
  } catch {
    // The folder was removed, which matters only once a relative path is used.
  }
}

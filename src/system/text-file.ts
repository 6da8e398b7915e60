import { openFileSource } from './file-source.js';

const MOST_BYTES = 64 * 1024 * 1024;

/** Text in whatever encoding it was saved, with `\n` line ends. */
export function decodeText(bytes: Uint8Array): string {
  const encoding = { 65534: 'utf-16le', 65279: 'utf-16be' }[(bytes[0] << 8) | bytes[1]];
  return new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, '\n');
}

/** Reads a regular file of at most 64 MB as `decodeText` does. */
export async function readTextFile(path: string): Promise<string> {
  const source = await openFileSource(path);
  try {
    const size = source.size ?? 0;
    if (size > MOST_BYTES) throw new Error('it is larger than 64 MB');
    const bytes = new Uint8Array(size);
    return decodeText(bytes.subarray(0, await source.read(bytes, 0)));
  } finally {
    await source.close();
  }
}

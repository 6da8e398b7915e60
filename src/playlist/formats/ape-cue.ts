import type { Reading } from '../../tags/formats/reading.js';

const [FOOTER_BYTES, ID3V1_BYTES] = [32, 128];
const MAX_ITEMS = 4096;
const MAX_KEY_BYTES = 256;

/** Finds the `Cuesheet` item of the APE tag that ends a file, whole and in its own encoding. */
export function* readApeCue(size: number): Reading<Uint8Array | undefined> {
  const tailStart = Math.max(0, size - ID3V1_BYTES - FOOTER_BYTES);
  const tail = yield [tailStart, size - tailStart];
  const footer = [tail.length - FOOTER_BYTES, 0].find(
    (at) => tail.length >= FOOTER_BYTES && tail.toString('latin1', at, at + 8) === 'APETAGEX',
  );
  if (footer === undefined) return undefined;
  const end = tailStart + footer;
  let at = end + FOOTER_BYTES - tail.readUInt32LE(footer + 12);
  for (let count = 0; count < MAX_ITEMS && at >= 0 && at + 10 < end; count++) {
    const head = yield [at, Math.min(end - at, 8 + MAX_KEY_BYTES)];
    const keyEnd = head.indexOf(0, 8);
    if (keyEnd < 0) break;
    const length = head.readUInt32LE(0);
    at += keyEnd + 1;
    if (length > 0 && head.toString('latin1', 8, keyEnd).toUpperCase() === 'CUESHEET') {
      return yield [at, Math.min(length, end - at)];
    }
    at += length;
  }
  return undefined;
}

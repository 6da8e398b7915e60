import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { wav } from '../support/signals.js';
import { file } from './fixtures.js';

/** What the flac tool makes of 48 kHz `samples` with `options`. */
export function flacOf(samples, ...options) {
  const path = file('in.wav', wav(samples, 48_000));
  execFileSync('flac', ['-s', ...options, path, '-o', `${path}.flac`]);
  return readFileSync(`${path}.flac`);
}

/** What the flac tool decodes from `bytes`, as floats. Its WAV has any depth in the high bits. */
export function decodedByTool(bytes) {
  const out = execFileSync('flac', ['-dsc', file('in.flac', bytes)], {
    maxBuffer: 2 ** 28,
    stdio: 'pipe',
  });
  const channels = out.readUInt16LE(22);
  const size = out.readUInt16LE(32) / channels;
  const start = out.indexOf('data') + 8;
  const read = (at) => (size === 1 ? out[at] - 128 : out.readIntLE(at, size)) / 2 ** (8 * size - 1);
  const length = out.readUInt32LE(start - 4) / size / channels;
  return Array.from({ length: channels }, (_, c) =>
    Float32Array.from({ length }, (_, i) => read(start + (i * channels + c) * size)),
  );
}

/** A copy whose header does not tell the length. */
export function withoutLength(bytes) {
  return Buffer.from(bytes).fill(0, 22, 26);
}

/** A copy with a metadata block after STREAMINFO, which must not be the last block. */
export function withBlock(bytes, type, body) {
  const header = Buffer.alloc(4);
  header.writeUInt32BE(type * 2 ** 24 + body.length);
  return Buffer.concat([bytes.subarray(0, 42), header, body, bytes.subarray(42)]);
}

import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { openFileSource } from '../../src/system/file-source.js';
import { extraFfmpegs } from '../support/ffmpeg.js';
import { hasProgram } from '../support/needs.js';

export const bundled = createRequire(import.meta.url)('@ffmpeg-installer/ffmpeg').path;

/** `[label, program]` of each ffmpeg that is present. */
export const builds = [
  ['bundled', bundled],
  ...(hasProgram('ffmpeg') ? [['system', 'ffmpeg']] : []),
  ...extraFfmpegs.map((path) => [path, path]),
];

/** Makes `output` from `input` with the bundled ffmpeg, and returns its path. */
export function encode(input, options, output) {
  execFileSync(bundled, [
    '-v',
    'error',
    '-i',
    input,
    ...options.split(' ').filter(Boolean),
    output,
  ]);
  return output;
}

/** A source with no path. One that cannot seek insists on being read in order, in small pieces. */
export function memorySource(bytes, { seekable = false, atEnd = () => 0 } = {}) {
  const head = bytes.subarray(0, 4096);
  let reached = head.length;
  const source = {
    name: 'http://127.0.0.1/track',
    size: seekable ? bytes.length : undefined,
    seekable,
    head,
    bytesRead: 0,
    async read(into, position) {
      if (!seekable && position >= head.length && position !== reached) {
        throw new Error(`read at ${position}, not at ${reached}`);
      }
      if (position >= bytes.length) return atEnd();
      const end = position + Math.min(into.length, seekable ? Infinity : 1001);
      const count = bytes.copy(into, 0, position, end);
      reached = Math.max(reached, position + count);
      source.bytesRead += count;
      return count;
    },
  };
  return source;
}

export function open(decoder, source, { startSeconds = 0, ffmpeg = bundled } = {}) {
  const log = { trace() {}, info() {}, warn() {}, error() {} };
  return decoder.init({
    source,
    startSeconds,
    params: {},
    host: { log, ffmpeg: async () => ffmpeg },
  });
}

/** Reads to the end, or to the first rejection, whose message is returned as `error`. */
export async function readAll(instance, maxFrames = Infinity) {
  const block = Array.from({ length: instance.format.channels }, () => new Float32Array(3001));
  const parts = [];
  let frames = 0;
  let error;
  try {
    while (frames < maxFrames) {
      const count = await instance.read(block);
      if (count === 0) break;
      parts.push({ at: frames, samples: block.map((channel) => channel.slice(0, count)) });
      frames += count;
    }
  } catch (thrown) {
    error = thrown.message;
  }
  const samples = block.map((_, channel) => {
    const all = new Float32Array(frames);
    for (const part of parts) all.set(part.samples[channel], part.at);
    return all.subarray(0, maxFrames);
  });
  return { samples, frames: samples[0].length, error };
}

/** Decodes a path or a source. */
export async function decode(decoder, input, options = {}) {
  const source = typeof input === 'string' ? await openFileSource(input) : input;
  let instance;
  try {
    instance = await open(decoder, source, options);
    const { format, duration, codec, bits } = instance;
    return { format, duration, codec, bits, ...(await readAll(instance, options.maxFrames)) };
  } finally {
    await instance?.uninit();
    await source.close?.();
  }
}

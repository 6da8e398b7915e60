import { readFile, stat } from 'node:fs/promises';
import { extname } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import type { FilterHost } from 'chainplay/plugin';

/** The size of a sample in each binary encoding, and how to read one. All are little-endian. */
const BINARY = {
  f32: [4, (data, at) => data.readFloatLE(at)],
  f64: [8, (data, at) => data.readDoubleLE(at)],
  s16: [2, (data, at) => data.readInt16LE(at) / 2 ** 15],
  s24: [3, (data, at) => data.readIntLE(at, 3) / 2 ** 23],
  s24in32: [4, (data, at) => data.readIntLE(at, 3) / 2 ** 23],
  s32: [4, (data, at) => data.readInt32LE(at) / 2 ** 31],
} satisfies Record<string, [number, (data: Buffer, at: number) => number]>;

export type Encoding = keyof typeof BINARY | 'text';
export const ENCODINGS = [...Object.keys(BINARY), 'text'] as Encoding[];

const BY_EXTENSION: Record<string, Encoding | undefined> = {
  '.pcm': 'f32',
  '.raw': 'f32',
  '.bin': 'f32',
  '.f32': 'f32',
  '.f64': 'f64',
  '.dbl': 'f64',
  '.txt': 'text',
  '.csv': 'text',
};

/** No response has a larger tap, but bytes read in the wrong encoding do. */
const LARGEST_TAP = 1000;
const TAPS_A_PIECE = 8192;
const MAX_TEXT_BYTES_A_TAP = 32;

/** How the samples lie in a file that has no header to say so. */
export interface Layout {
  readonly encoding: Encoding;
  /** The number of interleaved channels. The default is 1. */
  readonly channels?: number;
  /** How many bytes, or lines of text, come before the samples. */
  readonly skip?: number;
  /** How many bytes, or lines of text, to read. 0 means all. */
  readonly length?: number;
}

/** Returns the encoding that a file's name implies, or undefined for an ordinary audio file. */
export function encodingOf(file: string): Encoding | undefined {
  return BY_EXTENSION[extname(file).toLowerCase()];
}

async function parseText(text: string, { skip = 0, length }: Layout): Promise<ArrayLike<number>> {
  const lines = text.split('\n').slice(skip, length ? skip + length : undefined);
  const values: number[] = [];
  for (const [index, line] of lines.entries()) {
    if (index % TAPS_A_PIECE === 0) await setImmediate();
    const content = line.replace(/(#|\/\/|^\s*\*).*/, '').trim();
    // A line such as 0,25 is one number with a decimal comma.
    const plain = content.replace(/^([-+]?\d+),(\d+(e[-+]?\d+)?)$/i, '$1.$2').replaceAll('−', '-');
    for (const word of plain.split(/[\s,;]+/).filter(Boolean)) {
      if (!Number.isFinite(Number(word)))
        throw new Error(`line ${skip + index + 1} has "${word.slice(0, 20)}", not a number`);
      values.push(Number(word));
    }
  }
  return values;
}

async function parseBinary(
  file: Buffer,
  encoding: keyof typeof BINARY,
  { skip = 0, length }: Layout,
): Promise<ArrayLike<number>> {
  const data = file.subarray(skip, length ? skip + length : undefined);
  if (/^(RIFF|RF64|fLaC)/.test(data.toString('latin1', 0, 4)))
    throw new Error('it has a header, so it needs the extension of its format, such as .wav');
  const [size, read] = BINARY[encoding];
  if (data.length % size !== 0)
    throw new Error(`its ${data.length} bytes are not a whole number of ${encoding} samples`);
  const values = new Float32Array(data.length / size);
  for (let i = 0; i < values.length; i++) {
    if (i % TAPS_A_PIECE === 0) await setImmediate();
    values[i] = read(data, i * size);
    if (!(Math.abs(values[i]) <= LARGEST_TAP))
      throw new Error(`read as ${encoding}, tap ${i} is ${values[i]}; give its true format`);
  }
  return values;
}

/** Reads a file of bare samples, as DRC-FIR, rePhase and BruteFIR write them. */
export async function readHeaderless(
  host: FilterHost,
  file: string,
  layout: Layout,
  maxTaps: number,
): Promise<Float32Array[]> {
  const { encoding, channels = 1 } = layout;
  const tooLong = new Error(`it is longer than ${maxTaps} frames`);
  const bytesATap = encoding === 'text' ? MAX_TEXT_BYTES_A_TAP : BINARY[encoding][0];
  host.watch(file);
  const stats = await stat(file);
  if (!stats.isFile()) throw new Error('it is not a regular file');
  if (stats.size > maxTaps * channels * bytesATap) throw tooLong;
  const values =
    encoding === 'text'
      ? await parseText(await host.readText(file), layout)
      : await parseBinary(await readFile(file), encoding, layout);
  const taps = values.length / channels;
  if (taps > maxTaps) throw tooLong;
  if (!Number.isInteger(taps))
    throw new Error(`its ${values.length} samples do not divide into ${channels} channels`);
  return Array.from({ length: channels }, (_, channel) => {
    const response = new Float32Array(taps);
    for (let i = 0; i < taps; i++) response[i] = values[i * channels + channel];
    return response;
  });
}

import { execFile } from 'node:child_process';
import { setPriority } from 'node:os';
import { findFfmpeg } from '../../system/ffmpeg.js';

/** The longer side of a decoded picture, which is more than blocks can show. */
const SIDE_PIXELS = 320;
const MAX_PIXELS = 64_000_000;
const MAX_BYTES = 64 << 20;
const DAMAGED = 'it is damaged, or has more than 64 megapixels';
const MAX_MS = 10_000;
const LOWEST_PRIORITY = 19;
/** The demuxer is always specified, so that ffmpeg never mistakes a picture for a playlist. */
const DEMUXERS: [RegExp, string][] = [
  [/^\xff\xd8/, 'jpeg_pipe'],
  [/^\x89PNG/, 'png_pipe'],
  [/^RIFF....WEBP/s, 'webp_pipe'],
  [/^GIF8/, 'gif'],
  [/^BM/, 'bmp_pipe'],
];

/** Red, green and blue bytes, row by row. */
export interface Picture {
  width: number;
  height: number;
  rgb: Uint8Array;
}

/** A small copy of a picture, and the bytes of the file that it came from. */
export interface DecodedPicture extends Picture {
  file: Uint8Array;
}

/** Parses ffmpeg's PAM output. Transparent pixels become black. */
function fromPam(pam: Buffer): Picture | undefined {
  const header = /^P7\nWIDTH (\d+)\nHEIGHT (\d+)\n.*?ENDHDR\n/s.exec(pam.toString('latin1', 0, 99));
  if (!header) return undefined;
  const [width, height] = [Number(header[1]), Number(header[2])];
  const rgba = pam.subarray(header[0].length);
  const rgb = new Uint8Array(3 * width * height).map((_, i) => {
    const at = 4 * Math.floor(i / 3);
    return (rgba[at + (i % 3)] * rgba[at + 3]) / 255;
  });
  return { width, height, rgb };
}

/**
 * Converts a picture with ffmpeg's `output` options, at low priority so that it cannot disturb
 * playback.
 */
export async function convertPicture(
  bytes: Uint8Array,
  output: readonly string[],
  signal?: AbortSignal,
): Promise<Buffer> {
  const head = Buffer.from(bytes.subarray(0, 12)).toString('latin1');
  const demuxer = DEMUXERS.find(([magic]) => magic.test(head))?.[1];
  if (!demuxer) throw new Error('it is not a JPEG, PNG, WebP, GIF or BMP picture');
  const args = [
    ...['-v', 'error', '-threads', '1', '-max_pixels', `${MAX_PIXELS}`, '-f', demuxer],
    ...['-i', 'pipe:0', '-frames:v', '1', ...output, '-f', 'image2pipe', 'pipe:1'],
  ];
  const limits = { signal, timeout: MAX_MS, maxBuffer: MAX_BYTES };
  const options = { ...limits, killSignal: 'SIGKILL', encoding: 'buffer' } as const;
  return new Promise((resolve, reject) => {
    const child = execFile(findFfmpeg().path, args, options, (_error, converted) => {
      if (converted.length > 0 && !child.killed) resolve(converted);
      else reject(new Error(DAMAGED));
    });
    child.stdin?.on('error', () => {}).end(bytes);
    try {
      if (child.pid) setPriority(child.pid, LOWEST_PRIORITY);
    } catch {
      // The process has already exited.
    }
  });
}

export async function decodePicture(
  file: Uint8Array,
  signal?: AbortSignal,
): Promise<DecodedPicture> {
  const side = (own: string): string => `'max(1,${SIDE_PIXELS}*${own}/max(iw,ih))'`;
  const filter = `scale=${side('iw')}:${side('ih')}:flags=area`;
  const output = ['-vf', filter, '-pix_fmt', 'rgba', '-c:v', 'pam'];
  const picture = fromPam(await convertPicture(file, output, signal));
  if (!picture) throw new Error(DAMAGED);
  return { ...picture, file };
}

const LIGHT = Float32Array.from({ length: 256 }, (_, byte) => (byte / 255) ** 2.2);

/** Resizes by averaging areas in linear light, so that fine detail keeps its brightness. */
export function resized(picture: Picture, width: number, height: number): Picture {
  const [stepX, stepY] = [picture.width / width, picture.height / height];
  const overlap = (pixel: number, from: number, step: number): number =>
    (Math.min(pixel + 1, from + step) - Math.max(pixel, from)) / step;
  const rgb = new Uint8Array(3 * width * height).map((_, i) => {
    const pixel = Math.floor(i / 3);
    const [left, top] = [(pixel % width) * stepX, Math.floor(pixel / width) * stepY];
    let light = 0;
    for (let y = Math.floor(top); y < Math.min(picture.height, top + stepY); y++) {
      for (let x = Math.floor(left); x < Math.min(picture.width, left + stepX); x++) {
        const fraction = overlap(x, left, stepX) * overlap(y, top, stepY);
        light += fraction * LIGHT[picture.rgb[3 * (y * picture.width + x) + (i % 3)]];
      }
    }
    return Math.round(255 * light ** (1 / 2.2));
  });
  return { width, height, rgb };
}

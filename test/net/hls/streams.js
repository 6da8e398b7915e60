import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from '../../support/scratch.js';
import { serve } from '../rig.js';

// Versions of ffmpeg round differently, so the reference must be the one that the player uses.
const PROGRAM = process.env.CHAINPLAY_FFMPEG || 'ffmpeg';
const ffmpeg = (words, options) =>
  execFileSync(PROGRAM, ['-v', 'error', ...words.trim().split(/\s+/)], {
    maxBuffer: 2 ** 26,
    ...options,
  });

/** A rising tone, in which no two moments are alike. Noise substitution would vary with a seek. */
const sweep = (seconds, rate) =>
  `-f lavfi -i aevalsrc=0.5*sin(2*PI*(300+100*t)*t):d=${seconds}:s=${rate}`;
export const AAC = '-c:a aac -aac_pns 0 -aac_coder fast';
const made = new Map();

/** The files of a stream that ffmpeg's own muxer cuts into half seconds, by name. */
export function segmented(options, { seconds = 3, rate = 48_000 } = {}) {
  const words = `${sweep(seconds, rate)} ${options} -f hls -hls_time 0.5 -hls_list_size 0 a.m3u8`;
  if (!made.has(words)) {
    const cwd = scratch();
    ffmpeg(words, { cwd });
    const files = readdirSync(cwd).map((name) => [name, readFileSync(join(cwd, name))]);
    made.set(words, Object.fromEntries(files));
  }
  return { ...made.get(words) };
}

export const segmentsOf = (files) =>
  String(files['a.m3u8'])
    .match(/^[^#\s].*/gm)
    .map((name) => files[name]);

/** What ffmpeg decodes from `parts` joined into one file. */
export function decoded(...parts) {
  const bytes = ffmpeg('-i - -map 0:a -f f32le -', { input: Buffer.concat(parts) });
  return new Float32Array(new Uint8Array(bytes).buffer);
}

/** The frames of an AAC stream at 48 kHz, each with its ADTS header. */
export function adtsFrames() {
  if (!made.has('adts')) made.set('adts', ffmpeg(`${sweep(3, 48_000)} ${AAC} -f adts -`));
  const frames = [];
  for (let rest = made.get('adts'); rest.length > 0; rest = rest.subarray(frames.at(-1).length)) {
    frames.push(rest.subarray(0, (rest.readUIntBE(3, 3) >> 5) & 0x1fff));
  }
  return frames;
}

/** An ID3v2.4 tag of under 128 bytes. */
export function id3(fields) {
  const frames = Object.entries(fields).map(([id, text]) => {
    const body = Buffer.from(`\x03${text}`);
    return Buffer.concat([Buffer.from(id), Buffer.of(0, 0, 0, body.length, 0, 0), body]);
  });
  const body = Buffer.concat(frames);
  return Buffer.concat([Buffer.from('ID3\x04\0\0\0\0\0'), Buffer.of(body.length), body]);
}

/** A media playlist. A line that is not a tag becomes a segment of `seconds`. */
export function playlist(lines, seconds = 0.5) {
  const body = lines.map((line) => (line[0] === '#' ? line : `#EXTINF:${seconds},\n${line}`));
  return ['#EXTM3U', `#EXT-X-TARGETDURATION:${seconds}`, ...body, ''].join('\n');
}

export const onDemand = (lines, seconds) => playlist([...lines, '#EXT-X-ENDLIST'], seconds);

/** Serves `files`, by range. A function gives a file's content, or else answers by itself. */
export async function host(files) {
  const server = await serve((request, response) => {
    const file = files[request.url.slice(1)];
    if (file === undefined) return response.writeHead(404).end();
    const content = typeof file === 'function' ? file(response) : file;
    if (typeof content !== 'string' && !Buffer.isBuffer(content)) return;
    const [, from, to] = /(\d+)-(\d+)/.exec(request.headers.range) ?? [];
    if (!to) return response.end(content);
    response.writeHead(206, { 'Content-Range': `bytes ${from}-${to}/${content.length}` });
    response.end(content.subarray(Number(from), Number(to) + 1));
  });
  const asked = () => server.requests.map(({ url }) => url.slice(1));
  return { ...server, list: `${server.url}/a.m3u8`, asked };
}

/** The largest difference between two signals, which is infinite if their lengths differ. */
export function difference(a, b) {
  if (a.length !== b.length || a.length === 0) return Infinity;
  return a.reduce((most, sample, i) => Math.max(most, Math.abs(sample - b[i])), 0);
}

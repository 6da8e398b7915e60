import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { findFfmpeg } from '../../src/system/ffmpeg.ts';
import { scratch } from '../support/scratch.js';
import { deinterleave, frameNumbers, numbered, runs, wav } from '../support/signals.js';

export const FRAMES = 4410;
/** A tenth of a second in which each frame spells its number. */
export const SONG = wav(numbered(FRAMES));
export const WHOLE_SONG = [0, FRAMES - 1];
export const STACK = /^\s+at /m;

/** The unbroken runs of numbered frames in raw float32 stereo. */
export const runsIn = (bytes) => runs(frameNumbers(deinterleave(bytes)));

export const linesOf = (text) => text.split(/\r?\n/).filter(Boolean);

/** The WAV file `bytes` as a FLAC file with `tags`. */
export function flac(bytes, tags = {}) {
  const cwd = scratch({ 'in.wav': bytes });
  const metadata = Object.entries(tags).flatMap((tag) => ['-metadata', tag.join('=')]);
  const args = ['-v', 'error', '-i', 'in.wav', ...metadata, 'out.flac'];
  execFileSync(findFfmpeg().path, args, { cwd });
  return readFileSync(join(cwd, 'out.flac'));
}

/** An output that appends raw float32 to the file `to`, as fast as it comes. */
export const TAPE_OUTPUT = `
import { appendFileSync } from 'node:fs';
export default {
  kind: 'output',
  name: 'tape',
  params: { to: { type: 'text', default: 'tape.raw' } },
  init: ({ params }) => ({
    playSamples({ samples, frames }) {
      const count = samples.length;
      const mixed = Float32Array.from({ length: frames * count }, (_, i) => samples[i % count][Math.floor(i / count)]);
      appendFileSync(params.to, new Uint8Array(mixed.buffer));
      return frames;
    },
  }),
};`;

/** A filter called `name` that runs `body` on each `block` and forwards it. */
export const filterThat = (name, body) => `
export default {
  name: '${name}',
  init: ({ next, host }) => ({
    playSamples(block) {
      ${body};
      return next.playSamples(block);
    },
  }),
};`;

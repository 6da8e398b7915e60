import { execFileSync } from 'node:child_process';
import file from '../../outputs/file.js';
import { findFfmpeg } from '../../src/system/ffmpeg.js';
import { deinterleave } from '../support/signals.js';

/** Opens the file output as the player would. `feed` obeys `room`, and rejects on `fail`. */
export async function openFile(params, format = { sampleRate: 44100, channels: 2 }, ffmpeg) {
  let waiting;
  let failure;
  const warnings = [];
  const host = {
    log: { warn: (text) => warnings.push(text) },
    ffmpeg: typeof ffmpeg === 'function' ? ffmpeg : async () => ffmpeg ?? findFfmpeg().path,
    wake: () => waiting?.(),
    fail(error) {
      failure = error;
      waiting?.();
    },
  };
  const output = await file.init({
    format,
    params: { bits: 'auto', force: false, ...params },
    bufferSeconds: 0.06,
    host,
  });
  function wait(resolve) {
    waiting = resolve;
  }
  async function feed(samples) {
    for (let at = 0; at < samples[0].length; ) {
      if (failure) throw failure;
      const frames = Math.min(output.room(), 1000, samples[0].length - at);
      const part = samples.map((channel) => channel.subarray(at, at + frames));
      if (frames > 0) at += output.playSamples({ format, samples: part, frames, marker: 0 });
      else await new Promise(wait);
    }
  }
  return { output, feed, warnings };
}

export async function writeFile(params, samples, sampleRate = 44100, ffmpeg = undefined) {
  const { output, feed } = await openFile(params, { sampleRate, channels: samples.length }, ffmpeg);
  try {
    await feed(samples);
    await output.drain();
  } finally {
    await output.uninit();
  }
}

export function decode(path, channels = 2, ffmpeg = findFfmpeg().path) {
  const args = ['-v', 'error', '-i', `file:${path}`, '-f', 'f32le', '-'];
  return deinterleave(execFileSync(ffmpeg, args, { maxBuffer: 2 ** 26 }), channels);
}

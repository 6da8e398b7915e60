import { readFile } from 'node:fs/promises';
import { readTextFile } from '../../src/system/text-file.js';
import { deinterleave } from './signals.js';

/** Reads what `wav(samples, rate, 32)` wrote. */
async function readAudio(path) {
  const bytes = await readFile(path);
  const format = { channels: bytes.readUInt16LE(22), sampleRate: bytes.readUInt32LE(24) };
  return { format, samples: deinterleave(bytes.subarray(44), format.channels) };
}

/** An instance of a filter that answers each block at once, with its `params` and its `warnings`. */
export async function startEqualizer(filter, values, { sampleRate = 48_000, channels = 2 } = {}) {
  const defaults = Object.entries(filter.params).map(([id, param]) => [id, param.default]);
  const params = { ...Object.fromEntries(defaults), ...values };
  const format = { sampleRate, channels };
  const warnings = [];
  const host = {
    log: { warn: (text) => warnings.push(text) },
    readText: readTextFile,
    readAudio,
    watch() {},
  };
  Object.assign(params, await filter.readDefaults?.({ params, host }), values);
  let output;
  const next = {
    playSamples(block) {
      output = block.samples;
      return block.frames;
    },
  };
  const instance = await filter.init({ format, maxFrames: 2 ** 17, next, params, host });
  /** Plays one signal on every channel, or an array with a signal for each. */
  const play = (input) => {
    const samples = Array.from({ length: channels }, (_, c) =>
      (Array.isArray(input) ? input[c] : input).slice(),
    );
    instance.playSamples({ format, samples, frames: samples[0].length, marker: 0 });
    return output.map((channel) => channel.slice());
  };
  /** Each channel's impulse response, without the latency. */
  const impulses = () => {
    instance.reset();
    const input = new Float32Array(2 ** 17).fill(1, 0, 1);
    return play(input).map((output) => output.subarray(instance.latency ?? 0));
  };
  return { instance, params, warnings, play, impulses };
}

/** The gain in dB of an impulse response, by the Fourier sum. */
export function gainDbAt(impulse, hz, sampleRate = 48_000) {
  const step = (2 * Math.PI * hz) / sampleRate;
  let [real, imaginary] = [0, 0];
  for (let n = 0; n < impulse.length; n++) {
    if (impulse[n] === 0) continue;
    real += impulse[n] * Math.cos(step * n);
    imaginary += impulse[n] * Math.sin(step * n);
  }
  return 20 * Math.log10(Math.hypot(real, imaginary));
}

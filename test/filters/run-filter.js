import { execFileSync } from 'node:child_process';
import { Chain } from '../../src/chain/chain.js';
import { stageOf } from '../chain/rig.js';
import { deinterleave, peak, wav } from '../support/signals.js';

export const RATE = 44100;

/** Plays `audio` through a chain of one filter. `edits` maps a frame to what is done before it. */
export async function play(filter, values, audio, { sampleRate = RATE, size = 500, edits } = {}) {
  const format = { sampleRate, channels: audio.length };
  const blocks = [];
  const playSamples = (block) => {
    blocks.push({ ...block, samples: block.samples.map((channel) => channel.slice()) });
    return block.frames;
  };
  const chain = new Chain({ playSamples }, 1024);
  chain.onFailure = ({ error }) => {
    throw error;
  };
  const stage = stageOf(filter);
  Object.assign(stage.setup.values, values);
  await chain.insert(stage, 0);
  await chain.open(format);
  for (let at = 0; at < audio[0].length; at += size) {
    if (edits?.[at]) await chain.setParams(stage, edits[at]);
    const samples = audio.map((channel) => channel.slice(at, at + size));
    chain.playSamples({ format, samples, frames: samples[0].length, marker: at / sampleRate });
  }
  while (chain.drain(1024));
  const length = blocks.reduce((sum, { frames }) => sum + frames, 0);
  const channels = audio.map(() => new Float32Array(length));
  let at = 0;
  for (const { samples, frames } of blocks) {
    for (const [c, channel] of channels.entries()) channel.set(samples[c], at);
    at += frames;
  }
  return channels;
}

export function sox(audio, effect) {
  const args = ['-V1', '-t', 'wav', '-', '-t', 'f32', '-', ...effect.split(' ')];
  const options = { input: wav(audio, RATE, 32), maxBuffer: 1e8 };
  return deinterleave(execFileSync('sox', args, options), audio.length);
}

export const decibels = (gain) => 20 * Math.log10(gain);
export const steady = (frames, value) => new Float32Array(frames).fill(value);
export const impulse = (frames, value = 1) => new Float32Array(frames).fill(value, 0, 1);

/** The amplitude at `hz`, and the power of all else relative to it. Give it whole cycles. */
export function tone(channel, hz, sampleRate = RATE) {
  let [real, imaginary, energy] = [0, 0, 0];
  for (let i = 0; i < channel.length; i++) {
    real += channel[i] * Math.cos((2 * Math.PI * hz * i) / sampleRate);
    imaginary += channel[i] * Math.sin((2 * Math.PI * hz * i) / sampleRate);
    energy += channel[i] ** 2;
  }
  const amplitude = (2 * Math.hypot(real, imaginary)) / channel.length;
  const rest = Math.abs((2 * energy) / channel.length / amplitude ** 2 - 1);
  return { amplitude, restDb: 10 * Math.log10(rest) };
}

/** The largest second difference, which is small for a low tone and large for a click. */
export function sharpest(channel) {
  return peak(channel.subarray(2).map((x, i) => x - 2 * channel[i + 1] + channel[i]));
}

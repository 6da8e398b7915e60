import { dbToGain } from '../dsp/decibels.js';
import { PcmEncoder } from '../dsp/pcm-encoder.js';
import { peakOf } from '../dsp/sample-runs.js';
import { addReverb } from './demo/reverb.js';
import { score } from './demo/score.js';
import { ease, playNote, SAMPLE_RATE } from './demo/voices.js';

const FRAMES = 12.5 * SAMPLE_RATE;
const FADE_FRAMES = SAMPLE_RATE;
const PEAK_DB = -6;

function master(channel: Float32Array, gain: number): void {
  for (let i = 0; i < FRAMES; i++) channel[i] *= gain;
  for (let i = 0; i < FADE_FRAMES; i++) channel[FRAMES - 1 - i] *= ease(i / FADE_FRAMES);
}

function stereo16BitHeader(dataBytes: number): Buffer {
  const header = Buffer.alloc(44);
  header.write('RIFF....WAVEfmt ');
  header.writeUInt32LE(36 + dataBytes, 4);
  header.writeUInt32LE(16, 16);
  header.writeUInt16LE(1, 20);
  header.writeUInt16LE(2, 22);
  header.writeUInt32LE(SAMPLE_RATE, 24);
  header.writeUInt32LE(4 * SAMPLE_RATE, 28);
  header.writeUInt16LE(4, 32);
  header.writeUInt16LE(16, 34);
  header.write('data', 36);
  header.writeUInt32LE(dataBytes, 40);
  return header;
}

/** A short piece for electric piano, bass and bells, as a 16-bit stereo WAV file. */
export function demoWav(): Uint8Array {
  const mix = [new Float32Array(FRAMES), new Float32Array(FRAMES)];
  for (const note of score()) playNote(note, mix);
  mix.forEach(addReverb);
  const gain = dbToGain(PEAK_DB) / Math.max(...mix.map(peakOf));
  for (const channel of mix) master(channel, gain);
  const data = new PcmEncoder(2, 's16').encode(mix, FRAMES);
  return Buffer.concat([stereo16BitHeader(data.length), data]);
}

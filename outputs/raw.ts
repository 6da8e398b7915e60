import { defineOutput } from 'chainplay/plugin';

export default defineOutput({
  kind: 'output',
  name: 'raw',
  description: 'Streams bare samples to a FIFO, a pipe or a file',
  params: {
    path: { type: 'text', default: '-', description: 'A FIFO or a file, or - for stdout' },
    bits: {
      choices: ['16', '24', '24in32', '32', '32f'],
      default: '16',
      description: 'Little-endian; 24 takes three bytes, and 24in32 the low three of four',
    },
    rate: { min: 1000, max: 768_000, step: 1, default: 44_100, unit: 'Hz' },
    channels: { min: 1, max: 8, step: 1, default: 2 },
    pace: {
      choices: ['clock', 'reader'],
      default: 'clock',
      description: 'Write in real time, or as fast as the reader takes it',
    },
    fifo: { default: false, description: 'Wait for a FIFO to appear at path; never make a file' },
    force: { default: false, description: 'Replace an existing file' },
  },
  async init({ params, bufferSeconds, host }) {
    const { openStream } = await import('./raw/stream.js');
    return openStream(params, bufferSeconds, host);
  },
});

import { defineOutput } from 'chainplay/plugin';

export default defineOutput({
  kind: 'output',
  name: 'file',
  description: 'Writes an audio file, in the format that its extension names',
  params: {
    path: { type: 'text', description: 'The file to write, or - for raw samples on stdout' },
    bits: {
      choices: ['auto', '16', '24', '32f'],
      default: 'auto',
      description: 'The depth of a lossless file; auto is the most that it holds',
    },
    force: { default: false, description: 'Replace an existing file' },
  },
  async init({ format, params, host }) {
    const { startRecording } = await import('./file/recording.js');
    return startRecording(params, format, host);
  },
});

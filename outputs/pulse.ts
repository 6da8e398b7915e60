import { defineOutput } from 'chainplay/plugin';

export default defineOutput({
  kind: 'output',
  name: 'pulse',
  description: 'Plays through PulseAudio or PipeWire',
  params: {
    device: { type: 'text', default: '', description: "A sink's name; empty for the default" },
  },
  async init(context) {
    const { PulseStream } = await import('./pulse/stream.js');
    return PulseStream.open(context, context.params.device);
  },
  async devices() {
    const { listSinks } = await import('./pulse/sinks.js');
    return listSinks();
  },
});

import { defineOutput } from 'chainplay/plugin';

export default defineOutput({
  kind: 'output',
  name: 'alsa',
  description: 'Plays through ALSA, with no sound server',
  params: {
    device: { type: 'text', default: '', description: 'An ALSA device; empty for the default' },
    bits: {
      choices: ['auto', '32f', '32', '24', '16'],
      default: 'auto',
      description: 'The sample format; auto is the deepest that the card takes',
    },
  },
  async init(context) {
    const { AlsaStream } = await import('./alsa/stream.js');
    return AlsaStream.open(context, context.params.device, context.params.bits);
  },
  async devices() {
    const { listDevices } = await import('./alsa/devices.js');
    return listDevices();
  },
});

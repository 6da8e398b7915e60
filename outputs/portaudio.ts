import { defineOutput } from 'chainplay/plugin';

export default defineOutput({
  kind: 'output',
  name: 'portaudio',
  description: 'Plays through PortAudio: ALSA, Core Audio or Windows audio',
  params: {
    device: { type: 'text', default: '', description: "A device's name; empty for the default" },
    bits: {
      choices: ['32f', '32', '24', '16'],
      default: '32f',
      description: "The sample format; a raw hardware device's own keeps the sound bit-exact",
    },
  },
  async init(context) {
    const { PortAudioStream } = await import('./portaudio/stream.js');
    return PortAudioStream.open(context, context.params.device, context.params.bits);
  },
  async devices() {
    const { DeviceProcess } = await import('./portaudio/device-process.js');
    const child = new DeviceProcess();
    try {
      return (await child.ask({ type: 'list' }, 'devices')).devices;
    } finally {
      await child.end();
    }
  },
});

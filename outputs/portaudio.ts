import { defineOutput } from 'chainplay/plugin';

const driver = { name: 'PortAudio', script: new URL('./portaudio/child.js', import.meta.url) };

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
    const { ProcessStream } = await import('./device-process/stream.js');
    return ProcessStream.open(driver, context, context.params.device, context.params.bits);
  },
  async devices() {
    const { listDevices } = await import('./device-process/device-process.js');
    return listDevices(driver);
  },
});

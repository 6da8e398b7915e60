import { defineOutput } from 'chainplay/plugin';

const driver = { name: 'audio-io', script: new URL('./system/child.js', import.meta.url) };

export default defineOutput({
  kind: 'output',
  name: 'system',
  description: "Plays 16-bit stereo on the system's default device: macOS, Windows or ALSA",
  params: {
    device: { type: 'text', default: '', description: 'Only the default device can be used' },
  },
  async init(context) {
    const { device } = context.params;
    if (device !== '' && device !== 'default') {
      throw new Error(
        `cannot choose "${device}": make it the default device in the system's sound settings`,
      );
    }
    const { ProcessStream } = await import('./device-process/stream.js');
    return ProcessStream.open(driver, context, device, '16');
  },
  async devices() {
    const { listDevices } = await import('./device-process/device-process.js');
    return listDevices(driver);
  },
});

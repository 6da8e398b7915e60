// The child process that owns audio-io. Its device waits for JavaScript to fill each period, so it
// needs an event loop that does nothing else. The device is closed by ending the process, because
// on macOS audio-io's `dispose` can wait for a callback that is itself waiting for the event loop.
import { serve } from '../device-process/serve.js';
import { loadAudioIo, openDefaultDevice } from './audio-io.js';
import { CallbackWriter } from './callback-writer.js';

const PROBE = { sampleRate: 48_000, bufferSeconds: 0 };

await serve({
  async list() {
    await openDefaultDevice(await loadAudioIo(), PROBE, () => {});
    return [{ id: 'default', description: "The system's default device", isDefault: true }];
  },
  async open({ format: { sampleRate }, bufferSeconds }, reply) {
    let writer: CallbackWriter | undefined;
    const settings = await openDefaultDevice(
      await loadAudioIo(),
      { sampleRate, bufferSeconds },
      (samples) => writer?.fill(samples),
    );
    writer = new CallbackWriter(settings.format, reply);
    return [writer, settings];
  },
});

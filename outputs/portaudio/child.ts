// The child process that owns PortAudio, so that its messages and crashes do not reach the player.
import { serve } from '../device-process/serve.js';
import { listDevices, loadAddon } from './addon.js';
import { negotiate } from './negotiate.js';
import { PacedWriter } from './paced-writer.js';

await serve({
  list: async () => listDevices(loadAddon()),
  async open(request, reply) {
    const [stream, settings] = negotiate(loadAddon(), request);
    return [new PacedWriter(stream, settings, reply), settings];
  },
});

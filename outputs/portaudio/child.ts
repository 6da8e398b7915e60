// The process that owns PortAudio, so that its prints and crashes stay away from the player.
import { listDevices, loadAddon } from './addon.js';
import { Feeder } from './feeder.js';
import { negotiate } from './negotiate.js';
import type { OpenRequest, Reply, Request } from './protocol.js';

const PR_SET_PDEATHSIG = 1;
const SIGKILL = 9;

let feeder: Feeder | undefined;

function reply(message: Reply): void {
  process.send?.(message, undefined, undefined, () => {});
}

function fail(error: Error): void {
  reply({ type: 'error', message: error.message });
}

/** An ordinary exit would wait for threads that are blocked on the device. */
function die(): void {
  process.kill(process.pid, 'SIGKILL');
}

/** Works even while a driver holds up the event loop, which `disconnect` does not. */
async function dieWithParent(): Promise<void> {
  const { default: koffi } = await import('koffi');
  koffi.load(null).func('int prctl(int, unsigned long)')(PR_SET_PDEATHSIG, SIGKILL);
}

async function play(request: OpenRequest): Promise<void> {
  const [stream, settings] = negotiate(loadAddon(), request);
  feeder = new Feeder(stream, settings, reply);
  feeder.resize(request.bufferSeconds);
  reply({ type: 'opened', settings });
  await feeder.run();
  reply({ type: 'drained' });
}

function handle(request: Request): void {
  if (request.type === 'audio') feeder?.push(request.bytes);
  else if (request.type === 'open') play(request).catch(fail);
  else if (request.type === 'list') reply({ type: 'devices', devices: listDevices(loadAddon()) });
  else if (request.type === 'resize') feeder?.resize(request.bufferSeconds);
  else if (request.type === 'flush') feeder?.flush();
  else if (request.type === 'drain') feeder?.drain();
  else feeder?.setPaused(request.type === 'pause');
}

process.on('disconnect', die);
process.on('uncaughtException', fail);
if (process.platform === 'linux') await dieWithParent().catch(() => {});
process.on('message', handle);

// The child process that owns PortAudio, so that its messages and crashes do not reach the player.
import { listDevices, loadAddon } from './addon.js';
import { negotiate } from './negotiate.js';
import { PacedWriter } from './paced-writer.js';
import type { OpenRequest, Reply, Request } from './protocol.js';

const PR_SET_PDEATHSIG = 1;
const SIGKILL = 9;

let writer: PacedWriter | undefined;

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

/** Has the kernel kill this process with its parent, even while a driver blocks the event loop. */
async function dieWithParent(): Promise<void> {
  const { default: koffi } = await import('koffi');
  koffi.load(null).func('int prctl(int, unsigned long)')(PR_SET_PDEATHSIG, SIGKILL);
}

async function play(request: OpenRequest): Promise<void> {
  const [stream, settings] = negotiate(loadAddon(), request);
  writer = new PacedWriter(stream, settings, reply);
  writer.resize(request.bufferSeconds);
  reply({ type: 'opened', settings });
  await writer.run();
  reply({ type: 'drained' });
}

function handle(request: Request): void {
  if (request.type === 'audio') writer?.push(request.bytes);
  else if (request.type === 'open') play(request).catch(fail);
  else if (request.type === 'list') reply({ type: 'devices', devices: listDevices(loadAddon()) });
  else if (request.type === 'resize') writer?.resize(request.bufferSeconds);
  else if (request.type === 'flush') writer?.flush();
  else if (request.type === 'drain') writer?.drain();
  else writer?.setPaused(request.type === 'pause');
}

process.on('disconnect', die);
process.on('uncaughtException', fail);
if (process.platform === 'linux') await dieWithParent().catch(() => {});
process.on('message', handle);

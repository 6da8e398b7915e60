// The child's end of a DeviceProcess.
import type { Device } from 'chainplay/plugin';
import type { OpenRequest, Reply, Request, Settings } from './protocol.js';

const PR_SET_PDEATHSIG = 1;
const SIGKILL = 9;

/** Passes the player's audio to an open device, and replies with its progress and underruns. */
export interface Writer {
  push(bytes: Uint8Array): void;
  setPaused(paused: boolean): void;
  flush(): void;
  resize?(bufferSeconds: number): void;
  drain(): void;
  /** Resolves after `drain`, once everything has been played. */
  run(): Promise<void>;
}

/** What a driver's process does with its audio library. */
export interface Backend {
  list(): Promise<Device[]>;
  open(request: OpenRequest, reply: (reply: Reply) => void): Promise<[Writer, Settings]>;
}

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

/** Answers the player's requests until the player ends this process. */
export async function serve(backend: Backend): Promise<void> {
  let writer: Writer | undefined;

  async function play(request: OpenRequest): Promise<void> {
    const [opened, settings] = await backend.open(request, reply);
    writer = opened;
    writer.resize?.(request.bufferSeconds);
    reply({ type: 'opened', settings });
    await writer.run();
    reply({ type: 'drained' });
  }

  async function list(): Promise<void> {
    reply({ type: 'devices', devices: await backend.list() });
  }

  function handle(request: Request): void {
    if (request.type === 'audio') writer?.push(request.bytes);
    else if (request.type === 'open') play(request).catch(fail);
    else if (request.type === 'list') list().catch(fail);
    else if (request.type === 'resize') writer?.resize?.(request.bufferSeconds);
    else if (request.type === 'flush') writer?.flush();
    else if (request.type === 'drain') writer?.drain();
    else writer?.setPaused(request.type === 'pause');
  }

  process.on('disconnect', die);
  process.on('uncaughtException', fail);
  if (process.platform === 'linux') await dieWithParent().catch(() => {});
  process.on('message', handle);
}

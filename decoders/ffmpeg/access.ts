import { closeSync, existsSync, openSync } from 'node:fs';
import type { Bytes } from './bytes.js';
import type { Input, Write } from './run.js';

const CHUNK_BYTES = 64 * 1024;

/** How ffmpeg reads a source's bytes: from a file, a pipe or a loopback server. */
interface Access extends Omit<Input, 'inputOptions'> {
  close?(): void;
}

function localFile(path: string, size: number, start: number, end: number): Access {
  const descriptor = openSync(path, 'r');
  // ffmpeg trusts a file's extension over its content, so hide the name where /dev/fd allows.
  // Only Linux reopens the file there. On macOS, each run would start where the last one stopped.
  const canHide = process.platform === 'linux' && existsSync(`/dev/fd/${descriptor}`);
  const file = canHide ? 'file:/dev/fd/3' : `file:${path}`;
  const whole = start === 0 && end === size;
  return {
    url: whole ? file : `subfile,,start,${start},end,${end},,:${file}`,
    protocols: whole ? 'file' : 'subfile,file',
    live: false,
    descriptor,
    close: () => closeSync(descriptor),
  };
}

async function pump(bytes: Bytes, start: number, write: Write): Promise<void> {
  const buffer = Buffer.alloc(CHUNK_BYTES);
  for (let position = start; ; ) {
    const count = await bytes.read(buffer, position);
    if (count === 0 || !(await write(buffer.subarray(0, count)))) return;
    position += count;
  }
}

/** Makes the bytes from `start` to `end` available to ffmpeg. Without `end`, it cannot seek. */
export async function openAccess(
  bytes: Bytes,
  start: number,
  end: number | undefined,
  onError: (error: unknown) => void,
): Promise<Access> {
  if (end === undefined) {
    const feed = (write: Write): Promise<void> => pump(bytes, start, write);
    return { url: 'pipe:0', protocols: 'pipe', live: true, feed };
  }
  const { path, size = end } = bytes.source;
  if (path) return localFile(path, size, start, end);
  const { openLoopbackServer } = await import('./loopback-server.js');
  return {
    ...(await openLoopbackServer(bytes, start, end, onError)),
    protocols: 'http,tcp',
    live: false,
  };
}

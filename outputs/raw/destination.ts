import { closeSync, fstatSync, openSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { isatty } from 'node:tty';
import type { OutputHost } from 'chainplay/plugin';
import { diskPort } from './disk.js';
import { FifoPort } from './fifo.js';
import { openWithoutWaiting, pipePort } from './pipe.js';
import type { Port } from './port.js';

export interface Destination {
  path: string;
  pace: 'clock' | 'reader';
  fifo: boolean;
  force: boolean;
}

const TERMINAL = 'it is a terminal; name a path, or pipe it to a program';
/** What a shell makes of `>(command)`. No other reader can come to such a pipe. */
const INHERITED = /^\/(dev|proc\/self)\/fd\/\d+$/;

/** What each path has been in this run, for a stop closes the output and a start opens it again. */
const known = new Map<string, 'fifo' | 'file'>();

export const isStdout = (path: string): boolean => ['-', '/dev/stdout', '/dev/fd/1'].includes(path);

function stdoutPort(frameBytes: number, host: OutputHost): Port {
  // Making the stream is also what puts a pipe in non-blocking mode.
  const { fd, isTTY } = process.stdout;
  if (isTTY) throw new Error(TERMINAL);
  const keepOpen = (): void => {};
  return fstatSync(fd).isFile()
    ? diskPort(fd, host.wake, keepOpen)
    : pipePort(fd, frameBytes, keepOpen);
}

function devicePort(path: string, frameBytes: number): Port {
  const fd = openWithoutWaiting(path);
  if (!isatty(fd)) return pipePort(fd, frameBytes, () => closeSync(fd));
  closeSync(fd);
  throw new Error(TERMINAL);
}

export function openPort(destination: Destination, frameBytes: number, host: OutputHost): Port {
  if (isStdout(destination.path)) return stdoutPort(frameBytes, host);
  const path = resolve(destination.path.replace(/^~(?=\/)/, homedir));
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats?.isCharacterDevice() || (stats?.isFIFO() && INHERITED.test(path))) {
    return devicePort(path, frameBytes);
  }
  if (destination.fifo || stats?.isFIFO() || known.get(path) === 'fifo') {
    const port = new FifoPort(path, frameBytes, destination.pace === 'reader', host.log);
    known.set(path, 'fifo');
    return port;
  }
  if (stats && !stats.isFile()) throw new Error('it is neither a file nor a FIFO');
  const continues = known.has(path);
  if (stats?.size && !continues && !destination.force) {
    throw new Error('it already exists; force=on replaces it');
  }
  const fd = openSync(path, continues ? 'a' : 'w');
  known.set(path, 'file');
  return diskPort(fd, host.wake, () => closeSync(fd));
}

import { closeSync, fstatSync, openSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { isatty } from 'node:tty';
import type { OutputHost } from 'chainplay/plugin';
import { type ByteSink, fileSink, openNonBlocking, pipeSink } from './byte-sink.js';
import { FifoSink } from './fifo.js';

export interface Destination {
  path: string;
  pace: 'clock' | 'reader';
  fifo: boolean;
  force: boolean;
}

const TERMINAL = 'it is a terminal; name a path, or pipe it to a program';
/** Matches the path that a shell gives for `>(command)`. Such a pipe never gets a new reader. */
const INHERITED = /^\/(dev|proc\/self)\/fd\/\d+$/;

/** The kind of each path opened so far. Stopping closes the output, and playing reopens it. */
const known = new Map<string, 'fifo' | 'file'>();

export const isStdout = (path: string): boolean => ['-', '/dev/stdout', '/dev/fd/1'].includes(path);

function stdoutSink(frameBytes: number, host: OutputHost): ByteSink {
  // Accessing `process.stdout` also puts a pipe in non-blocking mode.
  const { fd, isTTY } = process.stdout;
  if (isTTY) throw new Error(TERMINAL);
  const keepOpen = (): void => {};
  return fstatSync(fd).isFile()
    ? fileSink(fd, host.wake, keepOpen)
    : pipeSink(fd, frameBytes, keepOpen);
}

function deviceSink(path: string, frameBytes: number): ByteSink {
  const fd = openNonBlocking(path);
  if (!isatty(fd)) return pipeSink(fd, frameBytes, () => closeSync(fd));
  closeSync(fd);
  throw new Error(TERMINAL);
}

export function openSink(destination: Destination, frameBytes: number, host: OutputHost): ByteSink {
  if (isStdout(destination.path)) return stdoutSink(frameBytes, host);
  if (destination.fifo && process.platform === 'win32') {
    throw new Error('FIFOs are not available on Windows; write to stdout and pipe it');
  }
  const path = resolve(destination.path.replace(/^~(?=[\\/])/, homedir));
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats?.isCharacterDevice() || (stats?.isFIFO() && INHERITED.test(path))) {
    return deviceSink(path, frameBytes);
  }
  if (destination.fifo || stats?.isFIFO() || known.get(path) === 'fifo') {
    const sink = new FifoSink(path, frameBytes, destination.pace === 'reader', host.log);
    known.set(path, 'fifo');
    return sink;
  }
  if (stats && !stats.isFile()) throw new Error('it is neither a file nor a FIFO');
  const continues = known.has(path);
  if (stats?.size && !continues && !destination.force) {
    throw new Error('it already exists; force=on replaces it');
  }
  const fd = openSync(path, continues ? 'a' : 'w');
  known.set(path, 'file');
  return fileSink(fd, host.wake, () => closeSync(fd));
}

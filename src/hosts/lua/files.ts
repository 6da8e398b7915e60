import { closeSync, constants, openSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { causeOf } from '../../system/errors.js';
import type { LogLine } from '../../system/report.js';
import { decodeText, MAX_TEXT_BYTES } from '../../system/text-file.js';

interface Stream {
  fd: number;
}

/** The methods that are used of Emscripten's in-memory file system. */
export interface MemoryFiles {
  open(path: string, flags: number | string, mode?: number): Stream;
  close(stream: Stream): void;
  read(stream: Stream, ...rest: unknown[]): number;
  write(stream: Stream, heap: Int8Array, start: number, length: number, ...rest: unknown[]): number;
  chdir(path: string): void;
  mkdir(path: string): void;
  readFile(path: string): Uint8Array;
  writeFile(path: string, bytes: Uint8Array): void;
  unlink(path: string): void;
}

/** The real files, as one script sees them. */
export interface Disk {
  /** Where relative paths start. */
  folder: string;
  /** If false, the script's writes stay in memory. */
  isWritable: boolean;
  /** Returns undefined when the file cannot be read. */
  read(path: string): Uint8Array | undefined;
  log(level: LogLine['level'], text: string): void;
}

const [STDIN, STDOUT, STDERR] = [0, 1, 2];
const ACCESS_MODE = 3;
const MAX_LINE_BYTES = 4000;

export const isLuaFile = (path: string): boolean => /\.lua$/i.test(path);

/**
 * Reads a file, converting Lua source to UTF-8. Refuses special files, since a pipe could block.
 */
export function readForLua(path: string): Uint8Array {
  const stats = statSync(path);
  if (!stats.isFile()) throw new Error('it is not a file');
  if (stats.size > MAX_TEXT_BYTES) throw new Error('it is larger than 64 MB');
  const bytes = readFileSync(path);
  if (!isLuaFile(path)) return bytes;
  // Code copied from a web page, as VSTForx's own examples are, is indented with no-break spaces.
  const plain = (indent: string): string => indent.replaceAll('\u00a0', ' ');
  return Buffer.from(decodeText(bytes).replace(/^[ \t\u00a0]+/gm, plain));
}

function succeeds(call: () => void): boolean {
  try {
    call();
    return true;
  } catch {
    return false;
  }
}

function makeFolder(files: MemoryFiles, folder: string): void {
  if (dirname(folder) !== folder) makeFolder(files, dirname(folder));
  succeeds(() => files.mkdir(folder));
}

function canWrite(path: string): boolean {
  const { O_CREAT, O_NONBLOCK, O_WRONLY } = constants;
  return succeeds(() => closeSync(openSync(path, O_WRONLY | O_CREAT | O_NONBLOCK)));
}

/** Makes standard input empty, and sends standard output and error to the log. */
function bridgeStreams(files: MemoryFiles, disk: Disk): void {
  const { read, write } = files;
  const unfinished = { [STDOUT]: '', [STDERR]: '' };
  files.read = (stream, ...rest) => (stream.fd === STDIN ? 0 : read(stream, ...rest));
  files.write = (stream, heap, start, length, ...rest) => {
    const { fd } = stream;
    if (fd !== STDOUT && fd !== STDERR) return write(stream, heap, start, length, ...rest);
    const text = unfinished[fd] + Buffer.from(heap.buffer, start, length).toString('latin1');
    const lines = text.split('\n');
    unfinished[fd] = lines.pop()?.slice(0, MAX_LINE_BYTES) ?? '';
    for (const line of lines) {
      disk.log(fd === STDOUT ? 'info' : 'warn', Buffer.from(line, 'latin1').toString());
    }
    return length;
  };
}

/** A file is copied in from the disk when Lua opens it, and back when Lua closes it. */
export function bridgeFiles(files: MemoryFiles, disk: Disk): void {
  const { open, close } = files;
  const written = new Map<Stream, string>();
  let isCopying = false;
  const copying = <T>(call: () => T): T => {
    isCopying = true;
    try {
      return call();
    } finally {
      isCopying = false;
    }
  };
  bridgeStreams(files, disk);
  makeFolder(files, disk.folder);
  files.chdir(disk.folder);
  files.open = (name, flags, mode) => {
    if (isCopying) return open(name, flags, mode);
    const path = resolve(disk.folder, name);
    const writes = (Number(flags) & ACCESS_MODE) !== 0;
    const bytes = disk.read(path);
    if (writes && disk.isWritable && !canWrite(path)) return open(join(path, 'refused'), 0);
    if (bytes || writes) makeFolder(files, dirname(path));
    if (bytes) copying(() => files.writeFile(path, bytes));
    else succeeds(() => files.unlink(path));
    const stream = open(path, flags, mode);
    if (writes && disk.isWritable) written.set(stream, path);
    return stream;
  };
  files.close = (stream) => {
    const path = written.get(stream);
    written.delete(stream);
    close(stream);
    if (!path) return;
    try {
      const bytes = copying(() => files.readFile(path));
      writeFileSync(path, bytes);
    } catch (error) {
      disk.log('warn', `${path}: ${causeOf(error)}`);
    }
  };
}

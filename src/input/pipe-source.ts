// A pipe can be read only once, but the player opens a track again to seek, to repeat and after a
// change to the queue. What has been read is therefore kept in a temporary file that has no name.
import { randomUUID } from 'node:crypto';
import { constants, openSync } from 'node:fs';
import { type FileHandle, open, unlink } from 'node:fs/promises';
import { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { HEAD_BYTES, type OpenSource } from '../system/file-source.js';

const MAX_KEPT_BYTES = 512 * 2 ** 20;
/** How long a FIFO that has been read to its end is given to show a new writer. */
const NEW_WRITER_MS = 200;

async function openNameless(): Promise<FileHandle> {
  const path = join(tmpdir(), `chainplay-pipe-${randomUUID()}`);
  const file = await open(path, 'wx+', 0o600);
  await unlink(path);
  return file;
}

class Pipe {
  hasEnded = false;
  private readonly stream: Socket;
  private readonly chunks: AsyncIterator<Buffer>;
  /** It is dropped when the limit is reached or the disk is full, and the pipe plays on. */
  private kept: Promise<FileHandle | undefined> = openNameless().catch(() => undefined);
  private last: Buffer = Buffer.alloc(0);
  private length = 0;
  private pulling?: Promise<void>;
  private readers = 0;

  constructor(descriptor: number) {
    this.stream = new Socket({ fd: descriptor, readable: true, writable: false }).unref();
    this.chunks = this.stream[Symbol.asyncIterator]();
  }

  /** The pipe keeps the process alive only while a source is open. */
  countReaders(change: 1 | -1): void {
    this.readers += change;
    if (this.hasEnded) return;
    if (this.readers > 0) this.stream.ref();
    else this.stream.unref();
  }

  async read(into: Uint8Array, position: number): Promise<number> {
    while (position >= this.length && !this.hasEnded) {
      this.pulling ??= this.pull();
      await this.pulling;
    }
    if (position >= this.length) return 0;
    const offset = position - (this.length - this.last.length);
    if (offset >= 0) return this.last.copy(into, 0, offset);
    const file = await this.kept;
    if (!file) throw new Error('it is a pipe, and what was read from it could not be kept');
    return (await file.read(into, 0, Math.min(into.length, -offset), position)).bytesRead;
  }

  async discard(): Promise<void> {
    const { kept } = this;
    this.kept = Promise.resolve(undefined);
    await (await kept)?.close();
  }

  close(): Promise<void> {
    this.stream.destroy();
    return this.discard();
  }

  private async pull(): Promise<void> {
    const { done, value } = await this.chunks.next();
    if (done) this.hasEnded = true;
    else {
      const file = this.length < MAX_KEPT_BYTES ? await this.kept : undefined;
      const written = await file?.write(value, 0, value.length, this.length).catch(() => undefined);
      if (written?.bytesWritten !== value.length) await this.discard();
      this.last = value;
      this.length += value.length;
    }
    this.pulling = undefined;
  }
}

const pipes = new Map<string, Pipe>();

const openFifo = (path: string): Pipe =>
  new Pipe(openSync(path, constants.O_RDONLY | constants.O_NONBLOCK));

async function pipeAt(path: string, isFromStart: boolean): Promise<Pipe> {
  // Standard input may be a socket, which cannot be opened by its name.
  const inherited = /^\/(?:dev\/stdin|(?:dev|proc\/self)\/fd\/(\d+))$/.exec(path);
  const descriptor = Number(inherited?.[1] ?? 0);
  const key = inherited ? `${descriptor}` : path;
  let pipe = pipes.get(key);
  // In a running player, another process's `<(...)` could name one of the player's own pipes.
  if (descriptor > 0 && !process.argv.includes(path)) {
    throw new Error('only the command that was given this pipe can read it');
  }
  pipe ??= inherited ? new Pipe(descriptor) : openFifo(path);
  pipes.set(key, pipe);
  if (inherited || !pipe.hasEnded || !isFromStart) return pipe;
  const next = openFifo(path);
  const first = next.read(new Uint8Array(1), 0).catch(() => 0);
  const hasWriter = await Promise.race([first, sleep(NEW_WRITER_MS, 0)]);
  await (hasWriter ? pipe : next).close();
  pipes.set(key, hasWriter ? next : pipe);
  return hasWriter ? next : pipe;
}

/** Opens standard input, a shell's `<(...)` or a FIFO, and waits for its first bytes. */
export async function openPipeSource(
  path: string,
  isFromStart: boolean,
  signal?: AbortSignal,
): Promise<OpenSource> {
  const pipe = await pipeAt(path, isFromStart);
  const waiting = new Set<(error: Error) => void>();
  let isClosed = false;
  pipe.countReaders(1);

  function read(into: Uint8Array, position: number): Promise<number> {
    return new Promise((resolve, reject) => {
      if (isClosed) throw new Error('the track was closed');
      waiting.add(reject);
      pipe
        .read(into, position)
        .then(resolve, reject)
        .finally(() => waiting.delete(reject));
    });
  }

  async function close(): Promise<void> {
    if (!isClosed) pipe.countReaders(-1);
    isClosed = true;
    for (const reject of waiting) reject(new Error('the track was closed'));
  }

  signal?.addEventListener('abort', close);
  try {
    signal?.throwIfAborted();
    const head = new Uint8Array(HEAD_BYTES);
    let filled = 0;
    for (let count = 1; count > 0 && filled < HEAD_BYTES; filled += count) {
      count = await read(head.subarray(filled), filled);
    }
    if (filled === 0) throw new Error('nothing came through the pipe');
    return { name: path, seekable: false, head: head.subarray(0, filled), read, close };
  } catch (error) {
    await close();
    throw error;
  } finally {
    signal?.removeEventListener('abort', close);
  }
}

import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { connect, createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Readable } from 'node:stream';

const CHUNK_BYTES = 64 * 1024;
const CAPACITY_BYTES = 8 * CHUNK_BYTES;
/** The system silently truncates a longer socket path. */
const MAX_SOCKET_PATH_BYTES = 100;

/** Buffers the output of ffmpeg until it is read. When the buffer is full, ffmpeg blocks. */
export class ReadBuffer {
  readonly bytes = Buffer.alloc(CAPACITY_BYTES);
  from = 0;
  to = 0;
  ended = false;
  readonly #onChange: () => void;
  #stream?: Readable;

  constructor(onChange: () => void) {
    this.#onChange = onChange;
  }

  /**
   * Returns a socket for ffmpeg to write to. It is read into one reused buffer, whereas a child's
   * pipe allocates for every read. Returns undefined where no socket can be made; the caller must
   * then `attach` the pipe.
   */
  async connect(): Promise<Socket | undefined> {
    if (process.platform === 'win32') return undefined;
    const server = createServer({ pauseOnConnect: true });
    let folder: string | undefined;
    try {
      folder = mkdtempSync(join(tmpdir(), 'chainplay-'));
      const path = join(folder, 'pcm');
      if (Buffer.byteLength(path) > MAX_SOCKET_PATH_BYTES) return undefined;
      await once(server.listen({ path, exclusive: true }), 'listening');
      const buffer = Buffer.alloc(CHUNK_BYTES);
      const callback = (length: number): boolean => this.#add(buffer, length);
      const near = connect({ path, onread: { buffer, callback } });
      const [[far]] = await Promise.all([once(server, 'connection'), once(near, 'connect')]);
      this.#watch(near);
      return far;
    } catch {
      return undefined;
    } finally {
      server.close();
      if (folder) rmSync(folder, { recursive: true, force: true });
    }
  }

  attach(pipe: Readable): void {
    pipe.on('data', (chunk: Buffer) => this.#add(chunk, chunk.length) || pipe.pause());
    this.#watch(pipe);
  }

  /** Resumes reading, after moving the unread bytes to the start of `bytes`. */
  request(): void {
    this.bytes.copyWithin(0, this.from, this.to);
    this.to -= this.from;
    this.from = 0;
    if (this.#hasRoom()) this.#stream?.resume();
  }

  close(): void {
    this.#stream?.destroy();
  }

  #watch(stream: Readable): void {
    this.#stream = stream;
    // ffmpeg's exit status explains a failure better than the socket's error does.
    stream.on('error', () => {});
    stream.on('close', () => {
      this.ended = true;
      this.#onChange();
    });
  }

  #add(chunk: Buffer, length: number): boolean {
    this.to += chunk.copy(this.bytes, this.to, 0, length);
    this.#onChange();
    return this.#hasRoom();
  }

  #hasRoom(): boolean {
    return this.to + CHUNK_BYTES <= CAPACITY_BYTES;
  }
}

import { ftruncateSync, openSync, unlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import koffi from 'koffi';
import type { SharedMemory } from './driver.js';
import { checked, isLinux, libc, type Pointer } from './libc.js';

/** Only the pages that are touched take memory. */
const SHARED_BYTES = 48 << 20;
const MESSAGE_BYTES = 16 << 20;
const LENGTH_BYTES = 4;
/** Nearly every message fits in this. */
const SHORT_MESSAGE_BYTES = 256 << 10;

/** A view of unmapped memory would crash the engine, so unmap only after garbage collection. */
const unmapper = new FinalizationRegistry<[Pointer, number]>(([address, bytes]) =>
  libc.munmap(address, bytes),
);

function unnamedFile(): number {
  const MFD_CLOEXEC = 1;
  if (isLinux) return checked(libc.memfdCreate('chainplay', MFD_CLOEXEC));
  const path = join(tmpdir(), `chainplay-${crypto.randomUUID()}`);
  const fd = openSync(path, 'wx+', 0o600);
  unlinkSync(path);
  return fd;
}

export function createMemoryFile(): number {
  const fd = unnamedFile();
  ftruncateSync(fd, MESSAGE_BYTES + SHARED_BYTES);
  return fd;
}

/**
 * Maps `bytes` of the file, and views the first `viewBytes`. V8 counts a view as memory in use, and
 * collects the whole heap for every 64 MiB of it, so a view should be no longer than it must be.
 */
function map(fd: number, offset: number, bytes: number, viewBytes: number): SharedMemory {
  const [READ_WRITE, MAP_SHARED] = [3, 1];
  const mapped = checked(libc.mmap(null, bytes, READ_WRITE, MAP_SHARED, fd, offset));
  const address = BigInt.asUintN(8 * koffi.sizeof('void *'), BigInt(mapped));
  const buffer = koffi.view(address, Math.min(bytes, viewBytes));
  unmapper.register(buffer, [address, bytes]);
  return { buffer, address };
}

/** One process's mapping of the memory file: the format's shared memory, and a message buffer. */
export class Mapping {
  readonly memory: SharedMemory;
  /** Keeps the message area mapped, also after `messageBuffer` has become a longer view of it. */
  private readonly messages: SharedMemory;
  private messageBuffer: Buffer;

  /** `usedBytes` is the most that this process uses of the format's shared memory. */
  constructor(fd: number, usedBytes = SHARED_BYTES) {
    this.messages = map(fd, 0, MESSAGE_BYTES, SHORT_MESSAGE_BYTES);
    this.messageBuffer = Buffer.from(this.messages.buffer);
    this.memory = map(fd, MESSAGE_BYTES, SHARED_BYTES, usedBytes);
  }

  put(message: unknown): void {
    const json = JSON.stringify(message);
    const end = LENGTH_BYTES + Buffer.byteLength(json);
    if (end > MESSAGE_BYTES) {
      throw new Error(`a message to or from a native plugin is over ${MESSAGE_BYTES >> 20} MiB`);
    }
    const buffer = this.bufferUpTo(end);
    buffer.writeUInt32LE(buffer.write(json, LENGTH_BYTES));
  }

  take<T>(): T {
    const end = LENGTH_BYTES + this.messageBuffer.readUInt32LE();
    return JSON.parse(this.bufferUpTo(end).toString('utf8', LENGTH_BYTES, end));
  }

  private bufferUpTo(end: number): Buffer {
    if (end > this.messageBuffer.length && this.messageBuffer.length < MESSAGE_BYTES) {
      this.messageBuffer = Buffer.from(koffi.view(this.messages.address, MESSAGE_BYTES));
    }
    return this.messageBuffer;
  }
}

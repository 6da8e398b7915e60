import { randomUUID } from 'node:crypto';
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

/** A view of unmapped memory would crash the engine, so unmap only after garbage collection. */
const unmapper = new FinalizationRegistry<[Pointer, number]>(([address, bytes]) =>
  libc.munmap(address, bytes),
);

function unnamedFile(): number {
  const MFD_CLOEXEC = 1;
  if (isLinux) return checked(libc.memfdCreate('chainplay', MFD_CLOEXEC));
  const path = join(tmpdir(), `chainplay-${randomUUID()}`);
  const fd = openSync(path, 'wx+', 0o600);
  unlinkSync(path);
  return fd;
}

export function createMemoryFile(): number {
  const fd = unnamedFile();
  ftruncateSync(fd, MESSAGE_BYTES + SHARED_BYTES);
  return fd;
}

function map(fd: number, offset: number, bytes: number): SharedMemory {
  const [READ_WRITE, MAP_SHARED] = [3, 1];
  const mapped = checked(libc.mmap(null, bytes, READ_WRITE, MAP_SHARED, fd, offset));
  const address = BigInt.asUintN(8 * koffi.sizeof('void *'), BigInt(mapped));
  const buffer = koffi.view(address, bytes);
  unmapper.register(buffer, [address, bytes]);
  return { buffer, address };
}

/** One process's mapping of the memory file: the format's shared memory, and a message buffer. */
export class Mapping {
  readonly memory: SharedMemory;
  private readonly messageBuffer: Buffer;

  constructor(fd: number) {
    this.messageBuffer = Buffer.from(map(fd, 0, MESSAGE_BYTES).buffer);
    this.memory = map(fd, MESSAGE_BYTES, SHARED_BYTES);
  }

  put(message: unknown): void {
    const json = JSON.stringify(message);
    if (Buffer.byteLength(json) > MESSAGE_BYTES - LENGTH_BYTES) {
      throw new Error(`a message to or from a native plugin is over ${MESSAGE_BYTES >> 20} MiB`);
    }
    this.messageBuffer.writeUInt32LE(this.messageBuffer.write(json, LENGTH_BYTES));
  }

  take<T>(): T {
    const end = LENGTH_BYTES + this.messageBuffer.readUInt32LE();
    return JSON.parse(this.messageBuffer.toString('utf8', LENGTH_BYTES, end));
  }
}

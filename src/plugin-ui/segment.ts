import { randomBytes } from 'node:crypto';
import koffi from 'koffi';
import { checked, isLinux, libc, type Pointer } from '../hosts/native/libc.js';

const MAX_BYTES = 256 << 20;
/** The values of a segment's last byte. The state never returns to `offered`. */
export const STATE = { offered: 0, attached: 1, detached: 2 };

const NONCE_BYTES = 8;
const TRAILER_BYTES = NONCE_BYTES + 1;
const POINTER_BITS = 8 * koffi.sizeof('void *');
/** The offsets of `shm_segsz` and `shm_nattch` in `struct shmid_ds`. */
const [SIZE_AT, USERS_AT] = !isLinux ? [24, 40] : POINTER_BITS === 64 ? [48, 88] : [36, 72];
const [IPC_PRIVATE, IPC_RMID, IPC_STAT, IPC_CREAT] = [0, 0, 2, 0o1000];

const own = koffi.load(null);
const shmget = own.func('int shmget(int, size_t, int)');
const shmat = own.func('intptr_t shmat(int, void *, int)');
const shmdt = own.func('int shmdt(void *)');
const shmctl = own.func('int shmctl(int, int, void *)');
const unmapper = new FinalizationRegistry<[Pointer, number]>(([address, bytes]) =>
  libc.munmap(address, bytes),
);

function statusOf(id: number): { bytes: number; users: number } | undefined {
  const status = Buffer.alloc(256);
  if (shmctl(id, IPC_STAT, status) !== 0) return undefined;
  const bytes =
    POINTER_BITS === 64 ? Number(status.readBigUInt64LE(SIZE_AT)) : status.readUInt32LE(SIZE_AT);
  return { bytes, users: status.readUInt16LE(USERS_AT) };
}

/**
 * System V shared memory, laid out as DSSI's support library has it: the payload, a nonce, a state.
 * Unlike a mapped file it cannot be cut short, which would crash the other side.
 */
export class Segment {
  /** The payload. */
  readonly memory: ArrayBuffer;
  private readonly id: number;
  private readonly address: Pointer;
  private readonly trailer: Buffer;

  static create(bytes: number): Segment {
    if (!Number.isInteger(bytes) || bytes < 1 || bytes > MAX_BYTES)
      throw new RangeError(`shared memory takes 1 to ${MAX_BYTES} bytes, not ${bytes}`);
    const id = checked(shmget(IPC_PRIVATE, bytes + TRAILER_BYTES, IPC_CREAT | 0o600));
    const segment = new Segment(id, bytes);
    // Only Linux allows attaching a segment that is marked for removal.
    if (isLinux) segment.markForRemoval();
    segment.trailer.write(randomBytes(NONCE_BYTES / 2).toString('hex'));
    return segment;
  }

  /** Opens the segment that `ticket` names. Throws if there is none, or it was attached before. */
  static open(ticket: string): Segment {
    const [, hex, nonce] = /^([\da-f]{1,8}):([\da-f]{8}):[\da-f]+$/i.exec(ticket) ?? [];
    const id = Number.parseInt(hex, 16);
    const bytes = ((id < 2 ** 31 && statusOf(id)?.bytes) || 0) - TRAILER_BYTES;
    if (bytes < 1) throw new Error('there is no such segment');
    if (bytes > MAX_BYTES) throw new Error(`it has over ${MAX_BYTES >> 20} MiB`);
    const segment = new Segment(id, bytes);
    const isSame = segment.nonce === nonce;
    if (isSame && segment.state === STATE.offered) return segment;
    segment.close();
    throw new Error(isSame ? 'it has been attached before' : 'there is no such segment');
  }

  private constructor(id: number, bytes: number) {
    this.id = id;
    this.address = BigInt.asUintN(POINTER_BITS, BigInt(checked(shmat(id, null, 0))));
    this.memory = koffi.view(this.address, bytes);
    this.trailer = Buffer.from(koffi.view(this.address + BigInt(bytes), TRAILER_BYTES));
  }

  /** The text that the other process passes to `Segment.open`. */
  get ticket(): string {
    return `${this.id.toString(16)}:${this.nonce}:${this.memory.byteLength.toString(16)}`;
  }

  get state(): number {
    return this.trailer[NONCE_BYTES];
  }

  set state(state: number) {
    this.trailer[NONCE_BYTES] = state;
  }

  /** True when no other process has the segment attached. */
  get isAbandoned(): boolean {
    return (statusOf(this.id)?.users ?? 0) < 2;
  }

  /** Makes the system free the segment when its last user detaches or dies. */
  markForRemoval(): void {
    shmctl(this.id, IPC_RMID, null);
  }

  /**
   * Replaces the mapping with private pages, so a view that a plugin kept cannot crash the engine.
   */
  close(): void {
    const [READ_WRITE, PRIVATE_FIXED, ANONYMOUS] = [3, 0x12, isLinux ? 0x20 : 0x1000];
    const bytes = this.memory.byteLength + TRAILER_BYTES;
    if (!isLinux) shmdt(this.address);
    libc.mmap(this.address, bytes, READ_WRITE, PRIVATE_FIXED | ANONYMOUS, -1, 0);
    unmapper.register(this.memory, [this.address, bytes]);
  }

  private get nonce(): string {
    return this.trailer.toString('latin1', 0, NONCE_BYTES);
  }
}

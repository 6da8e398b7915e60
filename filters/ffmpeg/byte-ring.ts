const [READ, WRITTEN] = [0, 1];
const HEADER_BYTES = 8;

/** A queue of bytes in shared memory, which one thread writes and another reads. */
export class ByteRing {
  readonly memory: SharedArrayBuffer;
  private readonly counts: Uint32Array;
  private readonly bytes: Uint8Array;

  /** `capacity` must be a power of two, so that the counts may wrap around. */
  static create(capacity: number): ByteRing {
    return new ByteRing(new SharedArrayBuffer(HEADER_BYTES + capacity));
  }

  constructor(memory: SharedArrayBuffer) {
    this.memory = memory;
    this.counts = new Uint32Array(memory, 0, 2);
    this.bytes = new Uint8Array(memory, HEADER_BYTES);
  }

  get length(): number {
    return (Atomics.load(this.counts, WRITTEN) - Atomics.load(this.counts, READ)) >>> 0;
  }

  get isFull(): boolean {
    return this.length === this.bytes.length;
  }

  /** Appends as much of `source` as fits, and returns how much that was. */
  write(source: Uint8Array): number {
    const count = Math.min(source.length, this.bytes.length - this.length);
    const start = Atomics.load(this.counts, WRITTEN) % this.bytes.length;
    const first = Math.min(count, this.bytes.length - start);
    this.bytes.set(source.subarray(0, first), start);
    this.bytes.set(source.subarray(first, count));
    Atomics.add(this.counts, WRITTEN, count);
    return count;
  }

  /** Fills `target`, which must be no longer than `length`. */
  read(target: Uint8Array): void {
    const start = Atomics.load(this.counts, READ) % this.bytes.length;
    const first = Math.min(target.length, this.bytes.length - start);
    target.set(this.bytes.subarray(start, start + first));
    target.set(this.bytes.subarray(0, target.length - first), first);
    Atomics.add(this.counts, READ, target.length);
  }
}

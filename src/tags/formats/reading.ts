// Format readers are generators that ask for bytes, so that one reader serves both a scan, which
// blocks for speed, and the player, which must never wait for a disk or a server.

import { closeSync, constants, fstatSync, readSync } from 'node:fs';
import type { Source } from '../../plugin/index.js';
import { openSync } from '../../system/file-system.js';

/** Yields a range and gets its bytes, which are fewer at the end of the file. */
export type Reading<T> = Generator<[position: number, length: number], T, Buffer>;

export interface FileFacts {
  /** The length in bytes. It is undefined when the file can only be read from start to end. */
  readonly size: number | undefined;
}

const NO_BYTES: Buffer = Buffer.alloc(0);
const MAX_READ_BYTES = 16 * 2 ** 20;
const BLOCKING_READ_BYTES = 4096;
/** Each read of a source costs a turn of the event loop or a request, so it takes more at once. */
const SOURCE_READ_BYTES = 64 * 1024;

/** Holds a file's first few reads. Allocating for each would take a fifth of a scan's time. */
const reused = Buffer.allocUnsafeSlow(8 * BLOCKING_READ_BYTES);

/** Runs a reader on a local file with blocking calls. Its result must not refer to the bytes. */
export function readBlocking<T>(path: string, reader: (file: FileFacts) => Reading<T>): T {
  // Without O_NONBLOCK, opening a FIFO would wait for a writer for ever.
  const descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    const reading = reader(new OpenFile(descriptor));
    let [window, start, filled] = [NO_BYTES, 0, 0];
    let used = 0;
    let step = reading.next();
    while (!step.done) {
      const position = step.value[0];
      const length = Math.max(0, Math.min(step.value[1], MAX_READ_BYTES));
      if (position < start || position + length > start + filled) {
        const size = Math.max(length, BLOCKING_READ_BYTES);
        used += size;
        window =
          used <= reused.length ? reused.subarray(used - size, used) : Buffer.allocUnsafe(size);
        filled = readSync(descriptor, window, 0, window.length, position);
        start = position;
      }
      const from = position - start;
      step = reading.next(window.subarray(from, Math.min(filled, from + length)));
    }
    return step.value;
  } finally {
    closeSync(descriptor);
  }
}

/** Asks for the size only when a reader needs it, which spares most FLAC files a system call. */
class OpenFile implements FileFacts {
  readonly #descriptor: number;
  #size?: number;

  constructor(descriptor: number) {
    this.#descriptor = descriptor;
  }

  get size(): number {
    this.#size ??= fstatSync(this.#descriptor).size;
    return this.#size;
  }
}

/** Runs a reader on a source. No byte is asked for twice in a row, since a stream cannot go back. */
export async function readSource<T>(
  source: Source,
  reader: (file: FileFacts) => Reading<T>,
): Promise<T> {
  const reading = reader({ size: source.seekable ? source.size : undefined });
  let [window, start] = [Buffer.from(source.head), 0];
  let step = reading.next();
  while (!step.done) {
    const position = step.value[0];
    const length = Math.max(0, Math.min(step.value[1], MAX_READ_BYTES));
    if (position < start || position + length > start + window.length) {
      const bytes = Buffer.allocUnsafe(Math.max(length, SOURCE_READ_BYTES));
      let filled = position < start ? 0 : window.subarray(position - start).copy(bytes);
      while (filled < length) {
        const count = await source.read(bytes.subarray(filled), position + filled);
        if (count === 0) break;
        filled += count;
      }
      [window, start] = [bytes.subarray(0, filled), position];
    }
    step = reading.next(window.subarray(position - start, position - start + length));
  }
  return step.value;
}

import {
  AbstractTokenizer,
  EndOfStreamError,
  type IFileInfo,
  type IReadChunkOptions,
} from 'strtok3';
import type { Source } from '../plugin/index.js';

/**
 * Reads are buffered: parsers take a few bytes at a time, each otherwise a system call or request.
 */
const WINDOW_BYTES = 64 * 1024;

/** Lets music-metadata read a source. */
export class SourceTokenizer extends AbstractTokenizer {
  readonly fileInfo: IFileInfo;
  private readonly source: Source;
  private window: { position: number; bytes: Uint8Array };

  constructor(source: Source, hints: IFileInfo) {
    super();
    this.source = source;
    this.fileInfo = { ...hints, size: source.size };
    this.window = { position: 0, bytes: source.head };
  }

  supportsRandomAccess(): boolean {
    return this.source.seekable;
  }

  setPosition(position: number): void {
    this.position = position;
  }

  async readBuffer(into: Uint8Array, options?: IReadChunkOptions): Promise<number> {
    const count = await this.peekBuffer(into, options);
    this.position = (options?.position ?? this.position) + count;
    return count;
  }

  async peekBuffer(into: Uint8Array, options?: IReadChunkOptions): Promise<number> {
    const { position, length, mayBeLess } = this.normalizeOptions(into, options);
    let count = 0;
    while (count < length) {
      const bytes = await this.bytesAt(position + count);
      if (bytes.length === 0) break;
      const part = bytes.subarray(0, length - count);
      into.set(part, count);
      count += part.length;
    }
    if (count < length && !mayBeLess) throw new EndOfStreamError();
    return count;
  }

  private async bytesAt(position: number): Promise<Uint8Array> {
    const offset = position - this.window.position;
    if (offset >= 0 && offset < this.window.bytes.length) return this.window.bytes.subarray(offset);
    const bytes = Buffer.allocUnsafe(WINDOW_BYTES);
    this.window = { position, bytes: bytes.subarray(0, await this.source.read(bytes, position)) };
    return this.window.bytes;
  }
}

import { dirname } from 'node:path';
import { isRecord } from '../../system/checks.js';
import { causeOf } from '../../system/errors.js';
import { open } from '../../system/file-system.js';
import { makeFolder } from '../../system/folders.js';

const VERSION = 1;
/** Parsing this much takes well under a millisecond, so reading never delays the audio. */
const CHUNK_BYTES = 32 * 1024;
const LINE_FEED = 0x0a;

type Line = Record<string, unknown>;

function parseLine(text: string): Line | undefined {
  try {
    const line: unknown = JSON.parse(text.trim());
    return isRecord(line) ? line : undefined;
  } catch {
    return undefined;
  }
}

/**
 * A file with a JSON object on each line, which only grows. Several processes can append to it, and
 * a crash in mid-write damages only the line being written, which readers skip.
 */
export class Journal {
  readonly path: string;
  private offset = 0;
  private inode: number | undefined;

  constructor(path: string) {
    this.path = path;
  }

  /** Resolves once the lines are on the disk. */
  async append(lines: readonly object[]): Promise<void> {
    if (lines.length === 0) return;
    try {
      await makeFolder(dirname(this.path));
      const file = await open(this.path, 'a+', 0o600);
      try {
        const { size } = await file.stat();
        const edge = Buffer.alloc(64);
        await file.read(edge, 0, edge.length, 0);
        this.checkVersion(parseLine(edge.toString().split('\n')[0]));
        await file.read(edge, 0, 1, Math.max(0, size - 1));
        const start = size === 0 ? `{"version":${VERSION}}\n` : edge[0] === LINE_FEED ? '' : '\n';
        const bytes = Buffer.from(
          start + lines.map((line) => `${JSON.stringify(line)}\n`).join(''),
        );
        // A single write keeps the lines of two processes apart.
        const { bytesWritten } = await file.write(bytes);
        if (bytesWritten < bytes.length) throw new Error('no space left on device');
        await file.datasync();
      } finally {
        await file.close();
      }
    } catch (cause) {
      throw new Error(`cannot save to ${this.path}: ${causeOf(cause)}`, { cause });
    }
  }

  /** Passes on the lines added since the last call. If the file was replaced, it starts again. */
  async read(onLine: (line: Line) => void, onRestart: () => void): Promise<void> {
    try {
      const file = await open(this.path, 'r').catch((error) => {
        if (error.code !== 'ENOENT') throw error;
      });
      try {
        const { size = 0, ino } = (await file?.stat()) ?? {};
        if (this.offset > 0 && (ino !== this.inode || size < this.offset)) {
          this.offset = 0;
          onRestart();
        }
        this.inode = ino;
        for (let length = CHUNK_BYTES; file && this.offset < size; ) {
          const { buffer, bytesRead } = await file.read(
            Buffer.alloc(length),
            0,
            length,
            this.offset,
          );
          const end = buffer.lastIndexOf(LINE_FEED) + 1;
          if (end === 0 && bytesRead < length) return;
          length = end === 0 ? 2 * length : CHUNK_BYTES;
          for (const text of buffer.toString('utf8', 0, end).split('\n')) {
            const line = text ? parseLine(text) : undefined;
            this.checkVersion(line);
            if (line) onLine(line);
          }
          this.offset += end;
        }
      } finally {
        await file?.close();
      }
    } catch (cause) {
      throw new Error(`cannot read ${this.path}: ${causeOf(cause)}`, { cause });
    }
  }

  private checkVersion(line?: Line): void {
    if (Number(line?.version) > VERSION) throw new Error('a newer chainplay wrote it');
  }
}

import * as fs from 'node:fs';
import { open } from 'node:fs/promises';
import { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { isatty } from 'node:tty';
import { promisify } from 'node:util';
import type { Format } from 'chainplay/plugin';
import type { Depth } from './formats.js';
import type { Target } from './target.js';
import { wavHeader } from './wav-header.js';
import { PIPE_BYTES, type Writer, writeTo } from './writer.js';

const STDOUT = 1;
const READER_POLL_MS = 20;
const { O_WRONLY, O_NONBLOCK } = fs.constants;

/** Ignores an `error` event. The write that caused it gets the same error. */
function ignore(): void {}

function stdoutWriter(): Writer {
  if (isatty(STDOUT)) throw new Error('it is a terminal; pipe it to a program or a file');
  const stats = fs.fstatSync(STDOUT);
  const isPipe = stats.isFIFO() || stats.isSocket();
  // The listener stays, as the event may come after `close`.
  if (isPipe) process.stdout.off('error', ignore).on('error', ignore);
  // On a file, `process.stdout` would not notice a short write.
  const writeFile = promisify(fs.writeFile);
  return {
    preferredBytes: isPipe ? PIPE_BYTES : undefined,
    write: (bytes) => (isPipe ? writeTo(process.stdout, bytes) : writeFile(STDOUT, bytes)),
    async finish() {},
    async close() {},
  };
}

/** Polls for the FIFO's reader, since a blocking open would keep the process from exiting. */
function fifoWriter(path: string): Writer {
  let pipe: Socket | undefined;
  let isClosed = false;
  async function write(bytes: Uint8Array): Promise<void> {
    while (!pipe) {
      if (isClosed) return;
      try {
        const fd = fs.openSync(path, O_WRONLY | O_NONBLOCK);
        pipe = new Socket({ fd, readable: false }).on('error', ignore);
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'ENXIO') throw error;
        await sleep(READER_POLL_MS);
      }
    }
    await writeTo(pipe, bytes);
  }
  async function close(): Promise<void> {
    isClosed = true;
    pipe?.destroy();
  }
  return {
    preferredBytes: PIPE_BYTES,
    write,
    finish: () => write(new Uint8Array(0)).then(close),
    close,
  };
}

async function fileWriter(path: string): Promise<Writer> {
  const file = await open(path, O_WRONLY);
  return {
    write: (bytes) => file.writeFile(bytes),
    finish: () => file.close(),
    close: () => file.close().catch(ignore),
  };
}

/** Writes the samples without a header. */
export async function rawWriter({ path }: Target): Promise<Writer> {
  if (path === '-') return stdoutWriter();
  return fs.statSync(path).isFIFO() ? fifoWriter(path) : fileWriter(path);
}

/** Writes a header and the samples, then goes back to fill in the sizes where it can. */
export async function wavWriter(target: Target, format: Format, depth: Depth): Promise<Writer> {
  const raw = await rawWriter(target);
  let dataBytes: number | undefined;
  async function write(bytes: Uint8Array): Promise<void> {
    if (dataBytes === undefined) await raw.write(wavHeader(format, depth));
    dataBytes = (dataBytes ?? 0) + bytes.length;
    await raw.write(bytes);
  }
  return {
    preferredBytes: raw.preferredBytes,
    write,
    async finish() {
      const total = dataBytes ?? 0;
      // A chunk is padded to an even length, except in a stream, where the pad would be read as
      // audio.
      await write(new Uint8Array(target.isStream ? 0 : total % 2));
      await raw.finish();
      if (target.isStream) return;
      await fs.promises.writeFile(target.path, wavHeader(format, depth, total), { flag: 'r+' });
    },
    close: raw.close,
  };
}

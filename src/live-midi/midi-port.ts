import { closeSync, constants, fstatSync, openSync, readSync } from 'node:fs';
import { MidiByteParser } from '../chain/midi/byte-parser.js';
import type { MidiData } from '../plugin/index.js';
import { CONTROL } from '../plugin/midi-status.js';
import { causeOf, UsageError } from '../system/errors.js';
import type { Reporter } from '../system/report.js';

/** The port is polled: Node cannot wait on a device, and a blocking read would delay the exit. */
const POLL_MS = 4;
const RETRY_MS = 1000;
const MAX_BYTES_PER_POLL = 1024;

function open(path: string): number {
  // Windows has no non-blocking open, so a read would stop the sound.
  if (process.platform === 'win32') throw new Error('live MIDI input is not available on Windows');
  const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOCTTY);
  const stats = fstatSync(fd);
  if (stats.isFIFO() || stats.isCharacterDevice()) return fd;
  closeSync(fd);
  throw new Error('it is not a raw MIDI device or a FIFO');
}

/**
 * Listens to a raw MIDI device or a FIFO until the function returned is called. Writers may come
 * and go, and a device may be unplugged and come back.
 */
export function listenToPort(
  path: string,
  reporter: Reporter,
  onMessage: (data: MidiData) => void,
): () => void {
  let fd: number | undefined;
  try {
    fd = open(path);
  } catch (error) {
    throw new UsageError(`${path}: ${causeOf(error)}`, { cause: error });
  }
  const [parser, chunk] = [new MidiByteParser(), new Uint8Array(MAX_BYTES_PER_POLL)];
  const onReadError = (error: unknown): void => {
    if (fd === undefined) return;
    closeSync(fd);
    fd = undefined;
    reporter.log({ level: 'warn', source: path, text: `${causeOf(error)}; waiting for it` });
    // Held keys will never send their note-offs, so release the pedal and all notes.
    for (let channel = 0; channel < 16; channel++) {
      for (const control of [64, 123]) onMessage([CONTROL | channel, control, 0]);
    }
  };
  const poll = (): void => {
    try {
      fd ??= open(path);
      parser.read(chunk.subarray(0, readSync(fd, chunk))).forEach(onMessage);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') onReadError(error);
    }
    timer = setTimeout(poll, fd === undefined ? RETRY_MS : POLL_MS);
  };
  let timer = setTimeout(poll, POLL_MS);
  return () => {
    clearTimeout(timer);
    if (fd !== undefined) closeSync(fd);
    fd = undefined;
  };
}

import { getSystemErrorMap } from 'node:util';
import { PcmEncoder } from 'chainplay/dsp';
import type { Format, OutputHost, OutputInstance } from 'chainplay/plugin';
import { atExit } from './at-exit.js';
import { DoubleBuffer } from './double-buffer.js';
import { ffmpegWriter } from './ffmpeg-writer.js';
import { type Depth, fileFormat, nearestFormat } from './formats.js';
import { rawWriter, wavWriter } from './pcm-writers.js';
import { openTarget, type Target } from './target.js';
import type { Writer } from './writer.js';

const ENCODINGS = { '16': 's16', '24': 's24', '32f': 'f32' } as const;

/** Makes an error that names the requested file, not the temporary one. It keeps the `code`. */
function describe(cause: unknown, path: string): Error {
  const { errno, code, message } = cause as NodeJS.ErrnoException;
  const reason = (errno && getSystemErrorMap().get(errno)?.[1]) || message;
  const name = path === '-' ? 'to standard output' : path;
  return Object.assign(new Error(`cannot write ${name}: ${reason}`, { cause }), { code });
}

/** Starts writing to `path`. The file appears only when `drain` succeeds. */
export async function startRecording(
  { path, bits, force }: { path: string; bits: Depth | 'auto'; force: boolean },
  offered: Format,
  host: OutputHost,
): Promise<OutputInstance> {
  const chosen = fileFormat(path, bits);
  const format = nearestFormat(chosen.type, offered);
  const needsConversion =
    format.sampleRate !== offered.sampleRate || format.channels !== offered.channels;
  const encoder = new PcmEncoder(format.channels, ENCODINGS[chosen.depth]);
  let target: Target | undefined;
  let writer: Writer | undefined;
  let released: Promise<void> | undefined;
  let isAccepting = true;

  function stop(): void {
    isAccepting = false;
    released ??= writer?.close();
    target?.discard();
  }
  const forgetAtExit = atExit(stop);

  async function release(): Promise<void> {
    stop();
    await released;
    // ffmpeg may have created the file again while it was being killed.
    target?.discard();
    forgetAtExit();
  }

  async function orRelease<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      await release();
      throw describe(error, path);
    }
  }

  const opened = await orRelease(async () => {
    target = openTarget(path, force);
    const { container } = chosen.type;
    if (container === 'raw') writer = await rawWriter(target);
    else if (container === 'wav') writer = await wavWriter(target, format, chosen.depth);
    else writer = await ffmpegWriter(host, target, format, chosen);
    return { target, writer };
  });
  if (needsConversion && chosen.lossless) {
    host.log.warn(`${path} is converted to ${format.channels} channels at ${format.sampleRate} Hz`);
  }

  function onRoom(): void {
    if (isAccepting) host.wake();
  }
  function onError(error: unknown): void {
    if (!isAccepting) return;
    stop();
    host.fail(describe(error, path));
  }
  const buffer = new DoubleBuffer(opened.writer, encoder.frameBytes, onRoom, onError);

  return {
    format: needsConversion ? format : undefined,
    encoding: chosen.lossless ? ENCODINGS[chosen.depth] : 'lossy',
    keepsFormat: true,
    room: () => (isAccepting ? buffer.freeBytes / encoder.frameBytes : 0),
    playSamples(block) {
      const frames = Math.min(block.frames, buffer.freeBytes / encoder.frameBytes);
      buffer.push(encoder.encode(block.samples, frames));
      return frames;
    },
    drain: () =>
      orRelease(async () => {
        isAccepting = false;
        await buffer.flush();
        await opened.writer.finish();
        if (released) throw new Error('it was closed before the end');
        await opened.target.commit();
      }),
    uninit: release,
  };
}

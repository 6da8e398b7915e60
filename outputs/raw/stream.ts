import { setTimeout as sleep } from 'node:timers/promises';
import { getSystemErrorMap } from 'node:util';
import type { OutputHost, OutputInstance } from 'chainplay/plugin';
import { type Destination, isStdout, openSink } from './destination.js';
import { type Bits, ENCODINGS, WriteBuffer } from './write-buffer.js';

interface Settings extends Destination {
  bits: Bits;
  rate: number;
  channels: number;
}

/** Snapcast's server and its encoder each keep an unfinished chunk, which this silence pushes out. */
const PADDING_SECONDS = 0.1;
const PADDING_TRIES = 50;
const PADDING_RETRY_MS = 10;

/** Makes an error that keeps its `code`, by which the player recognises a permanent failure. */
function failureAt(path: string, cause: NodeJS.ErrnoException): Error {
  const reason = getSystemErrorMap().get(cause.errno ?? 0)?.[1] ?? cause.message;
  const message = `cannot write to ${isStdout(path) ? 'standard output' : path}: ${reason}`;
  return Object.assign(new Error(message, { cause }), { code: cause.code });
}

/**
 * Keeps a real-time reader one buffer ahead. Written audio cannot be taken back, so the clock keeps
 * running through a pause or a flush: stopping it would use up the reader's lead, and resetting it
 * would add to the lead at every seek.
 */
export function openStream(
  settings: Settings,
  bufferSeconds: number,
  host: OutputHost,
): OutputInstance {
  const { path, rate, channels } = settings;
  const isClocked = settings.pace === 'clock';
  const buffer = new WriteBuffer(channels, settings.bits);
  const fail = (error: unknown): never => {
    throw failureAt(path, error as Error);
  };
  const sink = attempt(() => openSink(settings, buffer.frameBytes, host));
  let capacity = 0;
  /** The frames accepted but not yet due. Fractions are kept, so that polling causes no drift. */
  let aheadFrames = 0;
  let polledAtMs = performance.now();
  let isFlowing = false;
  let closing: Promise<void> | undefined;

  function attempt<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      return fail(error);
    }
  }

  function delay(): number {
    const nowMs = performance.now();
    const left = isClocked ? aheadFrames - ((nowMs - polledAtMs) * rate) / 1000 : 0;
    aheadFrames = Math.max(left, buffer.frames);
    polledAtMs = nowMs;
    return Math.ceil(aheadFrames);
  }

  function resize(seconds: number): void {
    capacity = Math.ceil(seconds * rate);
    buffer.reserve(capacity);
  }

  function idle(): void {
    isFlowing = false;
    sink.idle?.();
  }

  function close(): Promise<void> {
    closing ??= Promise.resolve(sink.close()).catch(fail);
    return closing;
  }

  async function padAndClose(): Promise<void> {
    const frames = Math.ceil(PADDING_SECONDS * rate);
    const samples = new Array<Float32Array>(channels).fill(new Float32Array(frames));
    buffer.reserve(buffer.frames + frames);
    buffer.push({ format: { sampleRate: rate, channels }, samples, frames, marker: 0 });
    for (let tries = 0; tries < PADDING_TRIES && !closing; tries++) {
      attempt(write);
      if (buffer.frames === 0) break;
      await sleep(PADDING_RETRY_MS);
    }
    return close();
  }

  const write = (): void => buffer.writeTo(sink);
  resize(bufferSeconds);
  return {
    format: { sampleRate: rate, channels },
    encoding: ENCODINGS[settings.bits],
    keepsFormat: true,
    delay,
    resize,
    room() {
      const queued = delay();
      attempt(write);
      return Math.max(0, capacity - (isClocked ? queued : buffer.frames));
    },
    playSamples(block) {
      if (delay() === 0 && isFlowing && isClocked) host.underrun();
      isFlowing = true;
      buffer.push(block);
      aheadFrames += block.frames;
      attempt(write);
      if (!isClocked && buffer.frames === 0) host.wake();
      return block.frames;
    },
    pause: idle,
    flush() {
      aheadFrames -= buffer.frames;
      buffer.clear();
      idle();
    },
    drain: settings.fifo && isClocked ? padAndClose : close,
    uninit: close,
  };
}

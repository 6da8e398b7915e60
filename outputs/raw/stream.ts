import { getSystemErrorMap } from 'node:util';
import type { OutputHost, OutputInstance } from 'chainplay/plugin';
import { Backlog, type Bits } from './backlog.js';
import { type Destination, isStdout, openPort } from './destination.js';

interface Settings extends Destination {
  bits: Bits;
  rate: number;
  channels: number;
}

/** Keeps the code, by which the player tells a closed pipe or a full disk from a passing fault. */
function failureAt(path: string, cause: NodeJS.ErrnoException): Error {
  const reason = getSystemErrorMap().get(cause.errno ?? 0)?.[1] ?? cause.message;
  const message = `cannot write to ${isStdout(path) ? 'standard output' : path}: ${reason}`;
  return Object.assign(new Error(message, { cause }), { code: cause.code });
}

/**
 * Keeps a reader that plays in real time one buffer ahead. What is written cannot be called back,
 * so the clock runs on through a pause or a flush: stopping it would use up the reader's lead, and
 * resetting it would add to the lead at every seek.
 */
export function openStream(
  settings: Settings,
  bufferSeconds: number,
  host: OutputHost,
): OutputInstance {
  const { path, rate, channels } = settings;
  const isClocked = settings.pace === 'clock';
  const backlog = new Backlog(channels, settings.bits);
  const fail = (error: unknown): never => {
    throw failureAt(path, error as Error);
  };
  const port = attempt(() => openPort(settings, backlog.frameBytes, host));
  let capacity = 0;
  /** Taken and not yet due, with fractions of a frame, so that looking often causes no drift. */
  let aheadFrames = 0;
  let lookedAtMs = performance.now();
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
    const left = isClocked ? aheadFrames - ((nowMs - lookedAtMs) * rate) / 1000 : 0;
    aheadFrames = Math.max(left, backlog.frames);
    lookedAtMs = nowMs;
    return Math.ceil(aheadFrames);
  }

  function resize(seconds: number): void {
    capacity = Math.ceil(seconds * rate);
    backlog.reserve(capacity);
  }

  function rest(): void {
    isFlowing = false;
    port.rest?.();
  }

  function close(): Promise<void> {
    closing ??= Promise.resolve(port.close()).catch(fail);
    return closing;
  }

  const write = (): void => backlog.writeTo(port);
  resize(bufferSeconds);
  return {
    format: { sampleRate: rate, channels },
    keepsFormat: true,
    delay,
    resize,
    room() {
      const queued = delay();
      attempt(write);
      return Math.max(0, capacity - (isClocked ? queued : backlog.frames));
    },
    playSamples(block) {
      if (delay() === 0 && isFlowing && isClocked) host.underrun();
      isFlowing = true;
      backlog.push(block);
      aheadFrames += block.frames;
      attempt(write);
      if (!isClocked && backlog.frames === 0) host.wake();
      return block.frames;
    },
    pause: rest,
    flush() {
      aheadFrames -= backlog.frames;
      backlog.clear();
      rest();
    },
    drain: close,
    uninit: close,
  };
}

import { type ChildProcess, spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import type { Format } from 'chainplay/plugin';
import { commandLine, environment, type Request } from './arguments.js';
import { deinterleave } from './deinterleave.js';
import { Inbox } from './inbox.js';
import { Log } from './log.js';

/** Gives ffmpeg's standard input a piece; resolves to false when it takes no more. */
export type Write = (bytes: Uint8Array) => Promise<boolean>;

/** A request with the means to serve it. */
export interface Input extends Request {
  /** Becomes the process's descriptor 3. */
  readonly descriptor?: number;
  /** Supplies standard input. */
  feed?(write: Write): Promise<void>;
}

/** One ffmpeg process and the audio that it writes. Frames are counted from its first. */
export class Run {
  readonly log = new Log();
  format: Format = { sampleRate: 0, channels: 0 };
  /** Frames before this one are dropped. */
  firstFrame = 0;
  /** This frame and all later ones are dropped. */
  endFrame = Infinity;
  /** When more frames than this follow `endFrame`, they are not padding, and are kept. */
  maxPaddingFrames = Infinity;
  /** The frames taken from ffmpeg so far, dropped or not. */
  frames = 0;
  /** Why the source could not be read. ffmpeg sees only an early end. */
  sourceError?: unknown;
  /** Why the process did not run to its end, if not by its own choice. */
  interruption?: string;
  exitCode: number | null = null;
  /** Resolves once the feed has stopped reading the source. */
  fed?: Promise<void>;
  readonly #inbox = new Inbox(() => this.#wake());
  readonly #floats = new Float32Array(this.#inbox.bytes.buffer);
  #child?: ChildProcess;
  #exited?: Promise<void>;
  #closed = false;
  #stopped = false;
  #wake = (): void => {};

  /** Resolves to whether there is audio: to false when ffmpeg ended without a format. */
  async start(program: string, input: Input): Promise<boolean> {
    const far = await this.#inbox.connect();
    try {
      if (!this.#stopped) this.#spawn(program, input, far ?? 'pipe');
    } finally {
      far?.destroy();
    }
    while (!this.#takeHeader()) {
      if (this.#finished) return false;
      await this.#change();
    }
    while (!this.log.described && !this.#closed && !this.#stopped) await this.#change();
    return true;
  }

  /** As `DecoderInstance.read`, but any end gives 0; the fields then tell how it went. */
  read(into: Float32Array[]): number | Promise<number> {
    return this.#take(into) || this.#wait(into);
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    this.#child?.kill('SIGKILL');
    this.#child?.stdin?.destroy();
    this.#inbox.close();
    this.#wake();
    await this.#exited;
  }

  get stopped(): boolean {
    return this.#stopped;
  }

  get #finished(): boolean {
    return this.#stopped || (this.#closed && this.#inbox.ended);
  }

  #spawn(program: string, input: Input, output: Socket | 'pipe'): void {
    // In a session of its own, the terminal's Ctrl-C does not reach it. If this process dies,
    // ffmpeg ends at its next write or read.
    const child = spawn(program, commandLine(input), {
      stdio: [input.feed ? 'pipe' : 'ignore', output, 'pipe', input.descriptor ?? 'ignore'],
      detached: process.platform !== 'win32',
      windowsHide: true,
      env: environment(),
    });
    this.#child = child;
    if (child.stdout) this.#inbox.attach(child.stdout);
    child.stderr?.setEncoding('latin1').on('data', (text: string) => {
      this.log.add(text);
      this.#wake();
    });
    this.#exited = new Promise((resolve) => {
      child.on('exit', () => resolve());
      child.on('error', (error) => {
        this.interruption = `ffmpeg could not be started: ${error.message}`;
        resolve();
      });
    });
    child.on('close', (code, signal) => {
      if (signal) this.interruption = `ffmpeg was killed by ${signal}`;
      // ffmpeg catches SIGINT and SIGTERM, and leaves with one of these.
      if (code === 255 || code === 123) this.interruption = 'ffmpeg was killed by a signal';
      this.exitCode = code;
      this.#closed = true;
      this.#wake();
    });
    const { stdin } = child;
    if (!stdin) return;
    stdin.on('error', () => {});
    this.fed = input
      .feed?.((bytes) => new Promise((resolve) => stdin.write(bytes, (error) => resolve(!error))))
      .catch((error) => {
        this.sourceError = error;
      })
      .finally(() => stdin.end());
  }

  #change(): Promise<void> {
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }

  #takeHeader(): boolean {
    const inbox = this.#inbox;
    const { bytes } = inbox;
    for (let at = 12; at + 8 <= inbox.to; at += 8 + 2 * Math.ceil(bytes.readUInt32LE(at + 4) / 2)) {
      if (bytes.toString('latin1', at, at + 4) !== 'data') continue;
      this.format = { sampleRate: bytes.readUInt32LE(24), channels: bytes.readUInt16LE(22) };
      inbox.from = at + 8;
      // This also aligns the samples for `#floats`.
      inbox.request();
      return true;
    }
    return false;
  }

  #take(into: Float32Array[]): number {
    const inbox = this.#inbox;
    const frameBytes = 4 * this.format.channels;
    const held = Math.floor((inbox.to - inbox.from) / frameBytes);
    const early = Math.min(held, Math.max(0, this.firstFrame - this.frames));
    const beyond = this.frames + held - this.endFrame;
    if (beyond > this.maxPaddingFrames) this.endFrame = Infinity;
    const wanted = Math.max(0, this.endFrame - this.frames - early);
    const count = Math.min(held - early, wanted, into[0].length);
    deinterleave(this.#floats, (inbox.from + early * frameBytes) / 4, into, count);
    const used = wanted === 0 && this.maxPaddingFrames === Infinity ? held : early + count;
    inbox.from += used * frameBytes;
    this.frames += used;
    return count;
  }

  async #wait(into: Float32Array[]): Promise<number> {
    while (!this.#finished) {
      this.#inbox.request();
      await this.#change();
      const count = this.#take(into);
      if (count > 0) return count;
    }
    return 0;
  }
}

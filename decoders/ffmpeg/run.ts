import { type ChildProcess, spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import type { Format } from 'chainplay/plugin';
import { finite } from '../pcm/encodings.js';
import { commandLine, environment, type Request } from './arguments.js';
import { Log } from './log.js';
import { ReadBuffer } from './read-buffer.js';

const EXTENSIBLE = 0xfffe;
const CRASH_SIGNALS = new Set(['SIGSEGV', 'SIGBUS', 'SIGILL', 'SIGFPE', 'SIGABRT', 'SIGTRAP']);
/** Windows reports a crash as an exit status in this range. */
const FIRST_WINDOWS_EXCEPTION = 0xc0000000;
const LAST_WINDOWS_EXCEPTION = 0xc000ffff;

/** Writes to ffmpeg's standard input. Resolves to false once ffmpeg has closed it. */
export type Write = (bytes: Uint8Array) => Promise<boolean>;

/** A request, together with the descriptor or callback that supplies its bytes. */
export interface Input extends Request {
  /** A file descriptor to pass to ffmpeg as its descriptor 3. */
  readonly descriptor?: number;
  /** Supplies standard input. */
  feed?(write: Write): Promise<void>;
}

/** Splits `frames` frames, the first at index `at` of `from`, into the starts of `into`. */
function deinterleave(from: Float32Array, at: number, into: Float32Array[], frames: number): void {
  const channels = into.length;
  for (let channel = 0; channel < channels; channel++) {
    const out = into[channel];
    for (let i = 0, index = at + channel; i < frames; i++, index += channels) {
      out[i] = finite(from[index]);
    }
  }
}

/** One ffmpeg process and the audio that it writes. Frames are counted from its first. */
export class Run {
  readonly log = new Log();
  format: Format = { sampleRate: 0, channels: 0 };
  /** The speakers of the channels, as a WAV file gives them, or 0 if the input names none. */
  channelMask = 0;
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
  /** Set when the process was killed or could not be started; says which. */
  interruption?: string;
  /** Whether the interruption was the program's own fault, so that another build may work. */
  crashed = false;
  exitCode: number | null = null;
  /** Resolves once `Input.feed` has stopped reading the source. */
  fed?: Promise<void>;
  readonly #buffer = new ReadBuffer(() => this.#wake());
  readonly #floats = new Float32Array(this.#buffer.bytes.buffer);
  #child?: ChildProcess;
  #exited?: Promise<void>;
  #closed = false;
  #stopped = false;
  #wake = (): void => {};

  /**
   * Starts ffmpeg. Resolves to true once it reports a format, or to false if it ends without one.
   */
  async start(program: string, input: Input): Promise<boolean> {
    const far = await this.#buffer.connect();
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
    if (this.log.layoutIsGuessed) this.channelMask = 0;
    return true;
  }

  /** Reads like `DecoderInstance.read`, but returns 0 after a failure too; the fields say why. */
  read(into: Float32Array[]): number | Promise<number> {
    return this.#take(into) || this.#wait(into);
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    this.#child?.kill('SIGKILL');
    this.#child?.stdin?.destroy();
    this.#buffer.close();
    this.#wake();
    await this.#exited;
  }

  get stopped(): boolean {
    return this.#stopped;
  }

  get #finished(): boolean {
    return this.#stopped || (this.#closed && this.#buffer.ended);
  }

  #spawn(program: string, input: Input, output: Socket | 'pipe'): void {
    // A detached process does not receive the terminal's Ctrl-C. If the player dies, ffmpeg ends at
    // its next write or read.
    const child = spawn(program, commandLine(input), {
      stdio: [input.feed ? 'pipe' : 'ignore', output, 'pipe', input.descriptor ?? 'ignore'],
      detached: process.platform !== 'win32',
      windowsHide: true,
      env: environment(),
    });
    this.#child = child;
    if (child.stdout) this.#buffer.attach(child.stdout);
    child.stderr?.setEncoding('latin1').on('data', (text: string) => {
      this.log.add(text);
      this.#wake();
    });
    this.#exited = new Promise((resolve) => {
      child.on('exit', () => resolve());
      child.on('error', (error) => {
        this.interruption = `ffmpeg could not be started: ${error.message}`;
        this.crashed = true;
        resolve();
      });
    });
    child.on('close', (code, signal) => {
      if (signal) this.interruption = `ffmpeg was killed by ${signal}`;
      // ffmpeg catches SIGINT and SIGTERM, and exits with one of these codes.
      if (code === 255 || code === 123) this.interruption = 'ffmpeg was killed by a signal';
      if (code !== null && code >= FIRST_WINDOWS_EXCEPTION && code <= LAST_WINDOWS_EXCEPTION) {
        this.interruption = `ffmpeg crashed with status 0x${code.toString(16)}`;
        this.crashed = true;
      }
      if (signal && CRASH_SIGNALS.has(signal)) this.crashed = true;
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
    const buffer = this.#buffer;
    const { bytes } = buffer;
    for (
      let at = 12;
      at + 8 <= buffer.to;
      at += 8 + 2 * Math.ceil(bytes.readUInt32LE(at + 4) / 2)
    ) {
      if (bytes.toString('latin1', at, at + 4) !== 'data') continue;
      this.format = { sampleRate: bytes.readUInt32LE(24), channels: bytes.readUInt16LE(22) };
      if (bytes.readUInt16LE(20) === EXTENSIBLE) this.channelMask = bytes.readUInt32LE(40);
      buffer.from = at + 8;
      // This also aligns the samples for `#floats`.
      buffer.request();
      return true;
    }
    return false;
  }

  #take(into: Float32Array[]): number {
    const buffer = this.#buffer;
    const frameBytes = 4 * this.format.channels;
    const held = Math.floor((buffer.to - buffer.from) / frameBytes);
    const early = Math.min(held, Math.max(0, this.firstFrame - this.frames));
    const beyond = this.frames + held - this.endFrame;
    if (beyond > this.maxPaddingFrames) this.endFrame = Infinity;
    const wanted = Math.max(0, this.endFrame - this.frames - early);
    const count = Math.min(held - early, wanted, into[0].length);
    deinterleave(this.#floats, (buffer.from + early * frameBytes) / 4, into, count);
    const used = wanted === 0 && this.maxPaddingFrames === Infinity ? held : early + count;
    buffer.from += used * frameBytes;
    this.frames += used;
    return count;
  }

  async #wait(into: Float32Array[]): Promise<number> {
    while (!this.#finished) {
      this.#buffer.request();
      await this.#change();
      const count = this.#take(into);
      if (count > 0) return count;
    }
    return 0;
  }
}

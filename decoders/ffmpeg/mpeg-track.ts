import type { DecoderContext, Format } from 'chainplay/plugin';
import type { MpegStream } from '../mpeg/stream.js';
import { FrameWalker, type Part, type Stretch, samplesOf } from '../mpeg/walker.js';
import { forwardPeek, type Peek, runReading } from '../source/reading.js';
import type { Bytes } from './bytes.js';
import type { Track } from './fallback.js';
import { damageFault, outsideFault, startFault } from './faults.js';
import { Run, type Write } from './run.js';

/** This much is decoded and dropped before a seek's target, to refill the bit reservoir. */
const PRE_ROLL_SECONDS = 1;

/**
 * Plays MPEG audio that ffmpeg would misjudge: joined files, iTunes' files, and those with no
 * header. Each part goes to a process of its own as bare frames, and is trimmed here.
 */
class MpegTrack {
  format?: Format;
  run = new Run();
  readonly #program: string;
  readonly #walker: FrameWalker;
  readonly #peek: Peek;
  /** The first frames of the next part. */
  #pending?: Stretch;
  #damage?: Error;
  #stopped = false;

  constructor(program: string, walker: FrameWalker, peek: Peek) {
    this.#program = program;
    this.#walker = walker;
    this.#peek = peek;
  }

  /** Walks to `startSeconds`, and starts decoding shortly before it. */
  async begin(startSeconds: number): Promise<void> {
    const first = await this.#next();
    if (!first) throw new Error('it is empty, truncated or damaged: no audio could be read');
    const { sampleRate } = first.part.first;
    let skipFrames = Math.round(startSeconds * sampleRate);
    let lead = [first];
    for (;;) {
      const { part } = lead[0];
      const secondsAt = (frames: number): number =>
        (frames * part.first.samples - (part.declared?.skip ?? 0)) / part.first.sampleRate;
      const target = skipFrames / sampleRate;
      while (lead.length > 1 && secondsAt(lead[1].firstFrame) < target - PRE_ROLL_SECONDS) {
        lead.shift();
      }
      // The part's end may be padding, so a target near it is settled only by what follows.
      if (skipFrames === 0 || secondsAt(part.frames) > target + PRE_ROLL_SECONDS) break;
      const stretch = await this.#next();
      if (stretch?.part === part) {
        lead.push(stretch);
        continue;
      }
      const length = Math.round((samplesOf(part) * sampleRate) / part.first.sampleRate);
      this.#pending = stretch;
      if (!stretch || skipFrames < length) break;
      this.#pending = undefined;
      this.format ??= { sampleRate, channels: first.part.first.channels };
      skipFrames -= length;
      lead = [stretch];
    }
    await this.#play(lead, sampleRate, skipFrames);
  }

  read(into: Float32Array[]): number | Promise<number> {
    const count = this.run.read(into);
    return typeof count === 'number' ? count : count.then((frames) => frames || this.#readOn(into));
  }

  stop(): Promise<void> {
    this.#stopped = true;
    return this.run.stop();
  }

  #next(): Promise<Stretch | undefined> {
    return runReading(this.#walker.next(), this.#peek);
  }

  async #readOn(into: Float32Array[]): Promise<number> {
    while (!this.#stopped) {
      const { run } = this;
      await run.fed;
      const fault = outsideFault(run);
      if (fault) throw fault;
      this.#damage ??= damageFault(run, 1);
      const stretch = this.#pending;
      if (!stretch) return this.#end();
      this.#pending = undefined;
      await this.#play([stretch], run.format.sampleRate, 0);
      const count = await this.run.read(into);
      if (count > 0) return count;
    }
    return 0;
  }

  #end(): 0 {
    const { breaks } = this.#walker;
    if (this.#damage) throw this.#damage;
    if (breaks > 1) throw new Error(`it is damaged: its audio is interrupted in ${breaks} places`);
    return 0;
  }

  #checkLength({ first, declared, frames }: Part): void {
    // Encoders differ on whether the Xing frame counts itself.
    if (!declared || frames >= declared.frames - 1) return;
    const seconds = (count: number): string =>
      ((count * first.samples) / first.sampleRate).toFixed(2);
    const found = `only ${seconds(frames)} s of ${seconds(declared.frames)} s could be read`;
    this.#damage ??= new Error(`it is truncated or damaged: ${found}`);
  }

  /** Decodes `lead` and the rest of its part, without the part's first `skipFrames`. */
  async #play(lead: Stretch[], sampleRate: number, skipFrames: number): Promise<void> {
    if (this.#stopped) return;
    const [{ part, firstFrame }] = lead;
    const { first, declared } = part;
    const run = new Run();
    this.run = run;
    const origin = firstFrame * first.samples - (declared?.skip ?? 0);
    const frameAt = (sample: number): number =>
      Math.round(((sample - origin) * sampleRate) / first.sampleRate);
    run.firstFrame = frameAt(0) + skipFrames;
    const feed = async (write: Write): Promise<void> => {
      for (let bytes: Buffer = Buffer.concat(lead.map((stretch) => stretch.bytes)); ; ) {
        run.endFrame =
          declared && part.frames <= declared.frames ? frameAt(declared.samples) : Infinity;
        if (!(await write(bytes))) return;
        const stretch = this.#pending ?? (await this.#next());
        if (stretch?.part !== part) {
          this.#pending = stretch;
          return this.#checkLength(part);
        }
        ({ bytes } = stretch);
      }
    };
    const input = { url: 'pipe:0', protocols: 'pipe', inputOptions: ['-f', 'mp3'], live: false };
    const started = await run.start(this.#program, { ...input, feed, format: this.format });
    if (started) this.format ??= run.format;
    // A later part that fails to start is skipped, and reported at the end of the track.
    else if (this.format) run.format = this.format;
    else throw startFault(run, true);
  }
}

/** Opens `stream`, whose audio runs to `end`. The caller supplies the duration. */
export async function openMpeg(
  { startSeconds, host }: DecoderContext,
  bytes: Bytes,
  { start, gaps, first }: MpegStream,
  end: number,
): Promise<Track> {
  const peek = forwardPeek((into, position) => bytes.read(into, position), start);
  const track = new MpegTrack(await host.ffmpeg(), new FrameWalker(start, end, gaps), peek);
  try {
    await track.begin(startSeconds);
  } catch (error) {
    await track.stop();
    throw error;
  }
  return {
    format: track.run.format,
    codec: first.codec,
    read: (into) => track.read(into),
    uninit: () => track.stop(),
  };
}

import { setTimeout as sleep } from 'node:timers/promises';
import type { Block, Format, OutputContext, OutputHost, OutputInstance } from 'chainplay/plugin';
import type { Bits } from './negotiate.js';
import { DEFAULT_DEVICE } from './open.js';
import { LOST, Pcm } from './pcm.js';
import { RingCopy } from './ring-copy.js';

type Context = Pick<OutputContext, 'format' | 'bufferSeconds' | 'host'>;

/** A card whose position moves a period at a time needs this many periods queued. */
const MIN_PERIODS = 3;
/** A rewind leaves a period and this much more, which play while the host writes again. */
const REWIND_MARGIN_SECONDS = 0.015;
const WATCH_MS = 250;
const STALL_TIMEOUT_MS = 3000;
/** This is longer than the longest block in which a plugin plays, a quantum of PipeWire. */
const PADDING_SECONDS = 0.2;

/**
 * Plays on one ALSA device. Frames are counted from the latest flush. Each is accepted from the
 * host, sent to the card's ring, consumed from the ring, and heard.
 */
export class AlsaStream implements OutputInstance {
  readonly format: Format;
  readonly encoding: OutputInstance['encoding'];
  /** Only a card that can take audio back has this method, so no other is given a deep buffer. */
  readonly rewind?: (frames: number) => number;
  readonly #pcm: Pcm;
  readonly #host: OutputHost;
  readonly #copy: RingCopy;
  readonly #framesPerMs: number;
  #accepted = 0;
  #sent = 0;
  #consumed = 0;
  #heard = 0;
  /** When the last frame sent will have been heard. */
  #endsAtMs = 0;
  #targetFrames = 0;
  #card: 'prepared' | 'running' | 'paused' | 'dry' = 'prepared';
  #isPaused = false;
  #isClosed = false;
  #hasUnderrun = false;
  #stalledMs = 0;
  /** The frames of silence that follow the newest audio. */
  #padding = 0;
  #timer?: NodeJS.Timeout;

  private constructor(pcm: Pcm, { bufferSeconds, host }: Context) {
    this.#pcm = pcm;
    this.#host = host;
    this.#copy = new RingCopy(pcm.setup);
    this.format = pcm.setup.format;
    this.encoding = pcm.setup.sample.encoding;
    this.#framesPerMs = this.format.sampleRate / 1000;
    if (pcm.setup.canRewind) this.rewind = (frames) => this.#rewind(frames);
    this.resize(bufferSeconds);
  }

  static async open(context: Context, device: string, bits: Bits): Promise<AlsaStream> {
    const { format, bufferSeconds, host } = context;
    const name = device || DEFAULT_DEVICE;
    const pcm = await Pcm.open(name, { format, bits, bufferSeconds });
    const { sample, cardChannels, format: taken } = pcm.setup;
    host.log.trace(
      `${name} plays ${sample.name}, ${taken.sampleRate} Hz, ${cardChannels} channels`,
    );
    if (bits !== 'auto' && bits !== sample.bits) {
      host.log.warn(`"${name}" does not take bits=${bits}, so it gets ${sample.bits}`);
    }
    return new AlsaStream(pcm, context);
  }

  room(): number {
    this.#update();
    return Math.max(0, this.#targetFrames - (this.#accepted - this.#consumed));
  }

  delay(): number {
    this.#update();
    return this.#accepted - this.#heard;
  }

  playSamples(block: Block): number {
    this.#copy.store(block, this.#accepted);
    this.#accepted += block.frames;
    this.#padding = 0;
    // The host's blocks are sent together. Sent alone, the first would start the card and underrun.
    queueMicrotask(this.#sendOrFail);
    return block.frames;
  }

  /** A card that cannot pause plays what cannot be taken back from it, and then runs dry. */
  pause(): void {
    this.#update();
    this.#isPaused = true;
    if (this.#card !== 'running') return;
    if (this.#pcm.setPaused(true)) this.#card = 'paused';
    else if (this.rewind) this.#unsend(this.#sent);
  }

  resume(): void {
    this.#update();
    this.#isPaused = false;
    if (this.#card === 'paused') {
      this.#endsAtMs = performance.now() + (this.#sent - this.#heard) / this.#framesPerMs;
      if (this.#pcm.setPaused(false)) this.#card = 'running';
      else this.#restartAt(this.#consumed);
    }
    queueMicrotask(this.#sendOrFail);
  }

  flush(): void {
    this.#accepted = 0;
    this.#padding = 0;
    this.#hasUnderrun = false;
    this.#restartAt(0);
  }

  resize(bufferSeconds: number): void {
    if (this.#isClosed) return;
    const { periodFrames, ringFrames } = this.#pcm.setup;
    const wanted = Math.floor(bufferSeconds * this.format.sampleRate);
    this.#targetFrames = Math.min(ringFrames, Math.max(wanted, MIN_PERIODS * periodFrames));
    // The host polls by the size that it asked for, which is too seldom for a smaller ring.
    const mustWake = ringFrames < wanted;
    const ms = Math.min(WATCH_MS, mustWake ? ringFrames / this.#framesPerMs / 3 : WATCH_MS);
    clearInterval(this.#timer);
    this.#timer = setInterval(() => this.#watch(ms, mustWake), ms).unref();
  }

  async drain(): Promise<void> {
    if (this.#isPaused) this.resume();
    while (!this.#isClosed && this.delay() > 0) {
      this.#send();
      await sleep((this.#accepted - this.#heard) / this.#framesPerMs);
    }
    if (this.#isClosed) throw new Error(LOST);
    if (!this.rewind && this.#card === 'running' && this.#consumed < this.#sent) {
      this.#finishPartialBlock();
      this.#send();
      await sleep(this.#padding / this.#framesPerMs);
    }
    // A card's delay is exact only to about a period.
    await sleep((2 * this.#pcm.setup.periodFrames) / this.#framesPerMs);
  }

  uninit(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    clearInterval(this.#timer);
    this.#pcm.close();
  }

  /** Reads the card's position, and recovers from a suspend. */
  #update(): void {
    if (this.#isClosed) throw new Error(LOST);
    if (this.#card === 'prepared') return;
    const { state, queued, delay } = this.#pcm.read();
    const consumed = Math.max(this.#consumed, this.#sent - queued);
    if (consumed > this.#consumed) this.#stalledMs = 0;
    this.#consumed = consumed;
    if (state === 'suspended') {
      this.#restartAt(consumed);
      queueMicrotask(this.#sendOrFail);
      return;
    }
    if (state === 'dry' && this.#card !== 'dry') {
      this.#card = 'dry';
      this.#hasUnderrun ||= !this.#isPaused;
    }
    // The delay of a plugin may never fall to 0, so the last period is timed by the system's clock.
    const nowMs = performance.now();
    const isEnding = this.#card !== 'paused' && queued <= this.#pcm.setup.periodFrames;
    const timed = Math.max(0, Math.ceil((this.#endsAtMs - nowMs) * this.#framesPerMs));
    const unheard = isEnding ? Math.min(timed, delay ?? timed) : (delay ?? this.#sent - consumed);
    if (!isEnding || unheard < timed) this.#endsAtMs = nowMs + unheard / this.#framesPerMs;
    this.#heard = Math.max(this.#heard, this.#sent - unheard);
  }

  #send(): void {
    if (this.#isClosed || this.#isPaused || this.#sent === this.#accepted) return;
    this.#update();
    if (this.#card === 'dry') this.#restartAt(this.#sent);
    while (this.#sent < this.#accepted) {
      const bytes = this.#copy.read(this.#sent, this.#accepted);
      const taken = this.#pcm.write(bytes, bytes.length / this.#copy.frameBytes);
      if (taken === 0) return;
      this.#sent += taken;
      this.#endsAtMs = Math.max(this.#endsAtMs, performance.now()) + taken / this.#framesPerMs;
      this.#card = 'running';
    }
  }

  readonly #sendOrFail = (): void => {
    try {
      this.#send();
    } catch (error) {
      this.#host.fail(error as Error);
    }
  };

  /** Empties the card's ring. The frames from `frame` on are still to be sent. */
  #restartAt(frame: number): void {
    if (this.#isClosed) throw new Error(LOST);
    if (this.#card !== 'prepared') this.#pcm.restart();
    this.#card = 'prepared';
    this.#sent = this.#consumed = this.#heard = frame;
    this.#endsAtMs = this.#stalledMs = 0;
  }

  /** Takes up to `frames` out of the card's ring. They count as accepted and not yet sent. */
  #unsend(frames: number): void {
    const margin = this.#pcm.setup.periodFrames + REWIND_MARGIN_SECONDS * this.format.sampleRate;
    const wanted = Math.min(frames, Math.floor(this.#sent - this.#consumed - margin));
    if (wanted <= 0) return;
    const rewound = this.#pcm.rewind(wanted);
    this.#sent -= rewound;
    this.#endsAtMs -= rewound / this.#framesPerMs;
  }

  #rewind(frames: number): number {
    this.#update();
    this.#unsend(frames - (this.#accepted - this.#sent));
    const taken = Math.min(frames, this.#accepted - this.#sent);
    this.#accepted -= taken;
    return taken;
  }

  /** A plugin that plays only whole blocks stops short of the last frames. Silence frees them. */
  #finishPartialBlock(): void {
    const queued = this.#accepted - this.#consumed;
    const frames = Math.ceil(PADDING_SECONDS * this.format.sampleRate);
    if (queued <= this.#padding) this.#restartAt(this.#accepted);
    else if (this.#padding === 0 && queued < Math.min(frames, this.#targetFrames)) {
      this.#padding = Math.min(frames, this.#pcm.setup.ringFrames - queued);
      this.#copy.store({ samples: [], frames: this.#padding }, this.#accepted);
      this.#accepted += this.#padding;
    }
  }

  /** Notices a lost or stalled card even while the host makes no calls. */
  #watch(waitedMs: number, mustWake: boolean): void {
    try {
      const isDue = this.#card === 'running' && !this.#isPaused && this.#heard < this.#sent;
      // The timeout counts ticks, so that time spent suspended is not blamed on the card.
      this.#stalledMs = isDue ? this.#stalledMs + waitedMs : 0;
      this.#update();
      if (this.#stalledMs >= 2 * WATCH_MS && !this.rewind) this.#finishPartialBlock();
      this.#send();
      if (this.#stalledMs > STALL_TIMEOUT_MS) throw new Error(`${LOST} (it stopped playing)`);
    } catch (error) {
      this.uninit();
      this.#host.fail(error as Error);
      return;
    }
    if (this.#hasUnderrun) this.#host.underrun();
    this.#hasUnderrun = false;
    if (mustWake && !this.#isPaused) this.#host.wake();
  }
}

import { PcmEncoder } from 'chainplay/dsp';
import type { Block, Format, OutputContext, OutputHost, OutputInstance } from 'chainplay/plugin';
import { channelOrder } from '../portaudio/channel-order.js';
import { DeviceProcess, type Driver } from './device-process.js';
import {
  type Bits,
  DEVICE_PERIODS,
  nowMs,
  type Reply,
  type Request,
  type Settings,
} from './protocol.js';

type Context = Pick<OutputContext, 'format' | 'bufferSeconds' | 'host'>;

const ENCODINGS = { '32f': 'f32', 32: 's32', 24: 's24', 16: 's16' } as const;

/** A sound stream in a driver's process. Frames are counted from its opening. */
export class ProcessStream implements OutputInstance {
  readonly format: Format;
  readonly encoding: OutputInstance['encoding'];
  readonly #child: DeviceProcess;
  readonly #host: OutputHost;
  readonly #encoder: PcmEncoder;
  readonly #order: number[];
  readonly #deviceFrames: number;
  /** The blocks of one event-loop turn are sent together, or the device would start too soon. */
  #staging = new Uint8Array(0);
  #stagedBytes = 0;
  #bufferSeconds: number;
  #given = 0;
  /** The frames that have reached the driver or were flushed, and when the last of them sounds. */
  #passed = 0;
  #passedHeardAtMs = 0;
  #heard = 0;
  #paused = false;

  private constructor(child: DeviceProcess, settings: Settings, { bufferSeconds, host }: Context) {
    this.format = settings.format;
    this.encoding = ENCODINGS[settings.bits];
    this.#child = child;
    this.#host = host;
    this.#bufferSeconds = bufferSeconds;
    this.#encoder = new PcmEncoder(this.format.channels, ENCODINGS[settings.bits]);
    this.#order = channelOrder(this.format.channels) ?? [];
    this.#deviceFrames = DEVICE_PERIODS * settings.periodFrames;
    child.isBusy = () => !this.#paused && this.#given > this.#passed;
    child.on('reply', (reply) => this.#receive(reply)).on('failure', this.#fail);
  }

  static async open(
    driver: Driver,
    context: Context,
    device: string,
    bits: Bits,
  ): Promise<ProcessStream> {
    const { format, bufferSeconds } = context;
    const child = new DeviceProcess(driver);
    try {
      const request = { type: 'open', device, format, bits, bufferSeconds } as const;
      return new ProcessStream(child, (await child.ask(request, 'opened')).settings, context);
    } catch (error) {
      await child.end();
      throw error;
    }
  }

  room(): number {
    const capacity = Math.ceil(this.#bufferSeconds * this.format.sampleRate);
    return Math.max(0, capacity - Math.max(0, this.delay() - this.#deviceFrames));
  }

  delay(): number {
    const pendingMs = Math.max(0, this.#passedHeardAtMs - nowMs());
    const pending = Math.ceil((pendingMs * this.format.sampleRate) / 1000);
    this.#heard = Math.max(this.#heard, this.#passed - pending);
    return this.#given - this.#heard;
  }

  playSamples({ samples, frames }: Block): number {
    const ordered = this.#order.map((channel) => samples[channel]);
    const bytes = this.#encoder.encode(ordered, frames);
    if (this.#stagedBytes === 0) queueMicrotask(this.#sendStaged);
    if (this.#stagedBytes + bytes.length > this.#staging.length) {
      const larger = new Uint8Array(2 * (this.#stagedBytes + bytes.length));
      larger.set(this.#staging);
      this.#staging = larger;
    }
    this.#staging.set(bytes, this.#stagedBytes);
    this.#stagedBytes += bytes.length;
    this.#given += frames;
    return frames;
  }

  pause(): void {
    this.#paused = true;
    this.#command({ type: 'pause' });
  }

  resume(): void {
    this.#paused = false;
    this.#command({ type: 'resume' });
  }

  flush(): void {
    this.#passed = this.#given;
    this.#heard = this.#given;
    this.#command({ type: 'flush' });
  }

  resize(bufferSeconds: number): void {
    this.#bufferSeconds = bufferSeconds;
    this.#command({ type: 'resize', bufferSeconds });
  }

  async drain(): Promise<void> {
    this.#sendStaged();
    await this.#child.ask({ type: 'drain' }, 'drained');
  }

  uninit(): Promise<void> {
    return this.#child.off('failure', this.#fail).end();
  }

  readonly #fail = (error: Error): void => this.#host.fail(error);

  readonly #sendStaged = (): void => {
    if (this.#stagedBytes === 0) return;
    this.#child.send({ type: 'audio', bytes: this.#staging.subarray(0, this.#stagedBytes) });
    this.#stagedBytes = 0;
  };

  #command(request: Request): void {
    this.#sendStaged();
    this.#child.send(request);
  }

  #receive(reply: Reply): void {
    if (reply.type === 'underrun') {
      this.#host.underrun();
    } else if (reply.type === 'progress' && reply.frames > this.#passed) {
      this.#passed = reply.frames;
      this.#passedHeardAtMs = reply.heardAtMs;
    }
  }
}

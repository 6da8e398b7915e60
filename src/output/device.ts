import type { Configured } from '../catalog/configured.js';
import { DryBranch } from '../chain/branch.js';
import { BlockBuffer, checkedFormat } from '../dsp/block-buffer.js';
import type { Block, Format, OutputHost, OutputInstance } from '../plugin/index.js';
import { hostFor } from '../plugin-runtime/plugin-host.js';
import type { Scope } from '../plugin-runtime/scope.js';
import type { Reporter } from '../system/report.js';

export const DEVICE_BLOCK_FRAMES = 16_384;

export interface DeviceRequest extends Pick<OutputHost, 'wake' | 'underrun' | 'fail'> {
  format: Format;
  bufferSeconds: number;
  reporter: Reporter;
}

function explained(scope: Scope, error: unknown): Error {
  const { code } = Object(error) as NodeJS.ErrnoException;
  return Object.assign(new Error(scope.explain(error), { cause: error }), { code });
}

/**
 * Wraps one instance of an output plugin: checks that it keeps the contract, and converts audio to
 * its format. Frame counts are in the format before conversion. A failure is either thrown or
 * passed to `fail`.
 */
export class Device {
  readonly name: string;
  /** The format that the output takes. */
  readonly format: Format;
  /** The format that the device is given, before conversion. */
  inputFormat: Format;
  private readonly instance: OutputInstance;
  private readonly scope: Scope;
  private readonly buffer: BlockBuffer;
  private converter: DryBranch;
  private namedId = '';
  private rateRatio = 1;
  private freeFrames = 0;
  private closing: Promise<void> | undefined;

  static async open(
    { loaded, values }: Configured<'output'>,
    request: DeviceRequest,
  ): Promise<Device> {
    const { format, bufferSeconds, reporter } = request;
    const { name } = loaded.plugin;
    let device: Device | undefined;
    const relay = (call: () => void): void => {
      if (device && !device.closing) scope.outside(call);
    };
    const fail = (error: unknown): void => relay(() => request.fail(explained(scope, error)));
    const { host: base, scope } = hostFor(loaded, name, reporter, fail);
    const host = {
      ...base,
      fail,
      wake: () => relay(request.wake),
      underrun: () => relay(request.underrun),
    };
    let instance: OutputInstance | undefined;
    try {
      instance = await scope.prepare(() =>
        loaded.plugin.init({ format, bufferSeconds, params: values, host }),
      );
      if (typeof instance?.playSamples !== 'function') {
        throw new Error('init must return an object with a playSamples method');
      }
      device = new Device(name, instance, scope, format);
      device.namedId = String(values.device ?? '');
      return device;
    } catch (error) {
      await scope.prepare(() => instance?.uninit?.()).catch(() => {});
      scope.close();
      throw explained(scope, error);
    }
  }

  private constructor(name: string, instance: OutputInstance, scope: Scope, offered: Format) {
    this.name = name;
    this.instance = instance;
    this.scope = scope;
    this.format = checkedFormat(instance.format ?? offered);
    this.buffer = new BlockBuffer(this.format, DEVICE_BLOCK_FRAMES);
    this.inputFormat = offered;
    this.converter = this.convertFrom(offered);
  }

  /** The id of the sound device that is playing, or '' if the output does not tell. */
  get id(): string {
    return String(this.instance.device ?? this.namedId);
  }

  /** Whether the output plays in real time, rather than as fast as it is written to. */
  get isPaced(): boolean {
    return this.instance.delay !== undefined;
  }

  /** Whether queued audio can be taken back. A resampler cannot be returned to an earlier frame. */
  get canRewind(): boolean {
    return this.isPaced && this.instance.rewind !== undefined && this.rateRatio === 1;
  }

  get encoding(): OutputInstance['encoding'] {
    return this.instance.encoding;
  }

  get keepsFormat(): boolean {
    return Boolean(this.instance.keepsFormat);
  }

  /** The frames that the output had room for at the last `poll`, less those written since. */
  get room(): number {
    return Math.ceil(this.freeFrames * this.rateRatio);
  }

  /** Changes the input format. All earlier audio must have been played or flushed. */
  convertFrom(format: Format): DryBranch {
    this.inputFormat = format;
    this.converter = new DryBranch(format, this.format);
    this.rateRatio = format.sampleRate / this.format.sampleRate;
    return this.converter;
  }

  poll(): void {
    const room = this.call((output) => output.room?.() ?? DEVICE_BLOCK_FRAMES);
    this.freeFrames = room > 0 ? Math.floor(room) : 0;
    this.send();
  }

  write(block: Block): void {
    this.converter.push(block);
    this.send();
  }

  /** Drains the format converter at the end of a stream. */
  finishStream(): void {
    this.converter.drain();
  }

  /** The frames written and not yet heard. */
  delay(): number {
    const queued = this.call((output) => output.delay?.() ?? 0);
    const frames = ((Math.max(0, queued) || 0) + this.converter.out.length) * this.rateRatio;
    return Math.ceil(frames + Math.max(0, this.converter.pendingFrames));
  }

  /** Whether the output has played everything, except what the resampler still holds. */
  get isSilent(): boolean {
    return this.converter.out.length === 0 && !(this.call((output) => output.delay?.() ?? 0) > 0);
  }

  setPaused(isPaused: boolean): void {
    this.call((output) => (isPaused ? output.pause?.() : output.resume?.()));
  }

  flush(): void {
    this.converter.reset();
    this.freeFrames = 0;
    this.call((output) => output.flush?.());
  }

  /** Takes back up to `frames` of the newest frames written, and returns how many. */
  rewind(frames: number): number {
    if (!this.canRewind || frames <= 0 || this.converter.out.length > 0) return 0;
    const answer = this.call((output) => output.rewind?.(frames));
    if (!(Number.isInteger(answer) && Number(answer) >= 0 && Number(answer) <= frames)) {
      throw new Error(`rewind returned ${String(answer)} instead of the frames it took back`);
    }
    this.freeFrames = 0;
    return Number(answer);
  }

  resize(bufferSeconds: number): void {
    this.call((output) => output.resize?.(bufferSeconds));
  }

  async drain(): Promise<void> {
    await this.scope
      .prepare(() => this.instance.drain?.())
      .catch((error) => {
        throw explained(this.scope, error);
      });
  }

  /** Closes the output. The promise never rejects. */
  close(): Promise<void> {
    const done = (): void => this.scope.close();
    this.closing ??= this.scope.prepare(() => this.instance.uninit?.()).then(done, done);
    return this.closing;
  }

  private send(): void {
    const { out } = this.converter;
    while (out.length > 0 && this.freeFrames > 0) {
      const frames = Math.min(out.length, this.freeFrames, DEVICE_BLOCK_FRAMES);
      const answer = this.call((output) => output.playSamples(out.peek(this.buffer, frames)));
      if (!(typeof answer === 'number' && answer >= 1)) {
        throw new Error(`playSamples returned ${String(answer)} instead of the frames it took`);
      }
      const taken = Math.min(frames, Math.floor(answer));
      out.drop(taken);
      this.freeFrames -= taken;
    }
  }

  private call<T>(call: (output: OutputInstance) => T): T {
    try {
      return this.scope.run(() => call(this.instance));
    } catch (error) {
      throw explained(this.scope, error);
    }
  }
}

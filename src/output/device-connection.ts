import type { Format } from '../plugin/index.js';
import type { Reporter } from '../system/report.js';
import type { BufferSizing } from './buffer-sizing.js';
import type { Device } from './device.js';
import type { OutputChoice } from './output-choice.js';

const PROBE_FORMAT: Format = { sampleRate: 44_100, channels: 2 };

interface DeviceConnectionContext {
  output: OutputChoice;
  sizing: BufferSizing;
  reporter: Reporter;
  wake(): void;
  /** The format of the current stream, or undefined while stopped. */
  format(): Format | undefined;
  /** Called while the old device can still tell what it has played. */
  beforeSwitch(): void;
  /** Called while the device that failed is still `device`. */
  beforeLoss(): void;
  /** Called when `device` is a new one, which holds no audio yet. */
  onAttached(): void;
}

/** Opens, changes and closes the output buffer's device, and notices when it is lost. */
export class DeviceConnection {
  device: Device | undefined;
  /** Why the device is gone, until `reopen` succeeds. */
  failure: Error | undefined;
  private readonly context: DeviceConnectionContext;
  private output: OutputChoice;

  constructor(context: DeviceConnectionContext) {
    this.context = context;
    this.output = context.output;
  }

  get name(): string {
    return this.device?.name ?? this.output.name;
  }

  /** Readies a device for a new stream. `isSame` tells that the last stream had that format too. */
  async follow(format: Format, isSame: boolean): Promise<void> {
    if (this.device && (isSame || this.device.keepsFormat)) this.device.convertFrom(format);
    else if (!this.failure) {
      const { device } = this;
      this.device = undefined;
      await device?.close();
      await this.reopen();
    }
  }

  async reopen(): Promise<void> {
    if (this.device) return;
    const device = await this.openDevice(this.output, this.context.format() as Format);
    // `switchTo` may have brought another device meanwhile.
    if (this.device) await device.close();
    else this.attach(device);
  }

  /**
   * Continues on `output` from the frame being heard. If it does not open, this rejects and the
   * present output plays on. While stopped, `output` is not opened.
   */
  async switchTo(output: OutputChoice): Promise<void> {
    const openedFor = this.context.format();
    const device = openedFor && (await this.openDevice(output, openedFor));
    this.output = output;
    const format = this.context.format();
    if (!device || !format) return device?.close();
    this.context.beforeSwitch();
    const old = this.device;
    device.convertFrom(format);
    this.attach(device);
    this.context.wake();
    try {
      // A file has been counted as heard up to its last frame, and must be finished.
      if (old && !old.isPaced) await old.drain();
    } finally {
      await old?.close();
    }
  }

  /** Opens an output and closes it again, to learn whether it works and on which device. */
  async probe(output = this.output): Promise<{ name: string; id: string }> {
    if (output.writesFile) return { name: output.name, id: '' };
    const device = await this.openDevice(output, PROBE_FORMAT);
    const { name, id } = device;
    await device.close();
    return { name, id };
  }

  /** Calls the device, if there is one. A throw counts as the loss of the device. */
  attempt<T>(call: (device: Device) => T): T | undefined {
    try {
      return this.device && call(this.device);
    } catch (error) {
      this.lose(error as Error);
      return undefined;
    }
  }

  /** Closes the device. With `drains`, the output finishes first, and its failure rejects. */
  async close(drains: boolean): Promise<void> {
    const { device } = this;
    this.device = undefined;
    this.failure = undefined;
    try {
      if (drains) await device?.drain();
    } finally {
      await device?.close();
    }
  }

  private async openDevice(output: OutputChoice, format: Format): Promise<Device> {
    const { sizing, reporter, wake } = this.context;
    let device: Device | undefined;
    device = await output.open({
      format,
      bufferSeconds: sizing.baseSeconds,
      reporter,
      wake,
      underrun: () => sizing.noteUnderrun(),
      fail: (error) => device === this.device && this.lose(error as Error),
    });
    return device;
  }

  private attach(device: Device): void {
    this.device = device;
    this.failure = undefined;
    this.context.onAttached();
  }

  private lose(error: Error): void {
    this.context.beforeLoss();
    void this.device?.close();
    this.device = undefined;
    this.failure = error;
    this.context.wake();
  }
}

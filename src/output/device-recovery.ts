import { setTimeout as sleep } from 'node:timers/promises';
import type { Reporter } from '../system/report.js';
import type { OutputBuffer } from './output-buffer.js';

const FIRST_WAIT_MS = 100;
const LONGEST_WAIT_MS = 2000;
/** An output that opens but fails this often without playing a frame is broken, not unplugged. */
const MOST_FRUITLESS_TRIES = 3;

/** Waits for a lost device to come back, trying less and less often. */
export class DeviceRecovery {
  private readonly outputBuffer: OutputBuffer;
  private readonly reporter: Reporter;
  private reported: Error | undefined;
  private heardAtLoss = -1;
  private fruitlessTries = 0;

  constructor(outputBuffer: OutputBuffer, reporter: Reporter) {
    this.outputBuffer = outputBuffer;
    this.reporter = reporter;
  }

  /** Resolves once the output buffer has a device again. Rejects on giving up, or on `signal`. */
  async run(signal: AbortSignal): Promise<void> {
    const { outputBuffer, reporter } = this;
    const error = outputBuffer.failure as Error;
    if (error !== this.reported) {
      this.reported = error;
      this.fruitlessTries =
        outputBuffer.heardTotal === this.heardAtLoss ? this.fruitlessTries + 1 : 0;
      this.heardAtLoss = outputBuffer.heardTotal;
      if (this.fruitlessTries >= MOST_FRUITLESS_TRIES) {
        this.heardAtLoss = -1;
        throw new Error(`${outputBuffer.name}: ${error.message}`, { cause: error });
      }
      const message = `${error.message}; paused until it is back`;
      if (this.fruitlessTries === 0)
        reporter.fault({ kind: 'output', subject: outputBuffer.name, message, error });
    }
    for (
      let waitMs = FIRST_WAIT_MS;
      !outputBuffer.device;
      waitMs = Math.min(LONGEST_WAIT_MS, 2 * waitMs)
    ) {
      await sleep(waitMs, undefined, { signal });
      await outputBuffer.reopen().catch(() => {});
    }
    if (this.fruitlessTries === 0)
      reporter.log({ level: 'info', source: outputBuffer.name, text: 'the device is back' });
  }
}

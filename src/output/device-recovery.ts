import { setTimeout as sleep } from 'node:timers/promises';
import type { Reporter } from '../system/report.js';
import type { OutputBuffer } from './output-buffer.js';

const FIRST_WAIT_MS = 100;
const MAX_WAIT_MS = 2000;
/** An output that fails this many times without playing a frame is broken, not unplugged. */
const MAX_FAILED_ATTEMPTS = 3;

/** Reopens a lost device, with exponential back-off. */
export class DeviceRecovery {
  private readonly outputBuffer: OutputBuffer;
  private readonly reporter: Reporter;
  private reported: Error | undefined;
  private heardAtLoss = -1;
  private failedAttempts = 0;

  constructor(outputBuffer: OutputBuffer, reporter: Reporter) {
    this.outputBuffer = outputBuffer;
    this.reporter = reporter;
  }

  /** Resolves once the device is open again. Rejects if the output is broken or `signal` aborts. */
  async run(signal: AbortSignal): Promise<void> {
    const { outputBuffer, reporter } = this;
    const error = outputBuffer.failure as Error;
    if (error !== this.reported) {
      this.reported = error;
      this.failedAttempts =
        outputBuffer.heardTotal === this.heardAtLoss ? this.failedAttempts + 1 : 0;
      this.heardAtLoss = outputBuffer.heardTotal;
      if (this.failedAttempts >= MAX_FAILED_ATTEMPTS) {
        this.heardAtLoss = -1;
        throw new Error(`${outputBuffer.name}: ${error.message}`, { cause: error });
      }
      const message = `${error.message}; paused until it is back`;
      if (this.failedAttempts === 0)
        reporter.fault({ kind: 'output', subject: outputBuffer.name, message, error });
    }
    for (
      let waitMs = FIRST_WAIT_MS;
      !outputBuffer.device;
      waitMs = Math.min(MAX_WAIT_MS, 2 * waitMs)
    ) {
      await sleep(waitMs, undefined, { signal });
      await outputBuffer.connection.reopen().catch(() => {});
    }
    if (this.failedAttempts === 0)
      reporter.log({ level: 'info', source: outputBuffer.name, text: 'the device is back' });
  }
}

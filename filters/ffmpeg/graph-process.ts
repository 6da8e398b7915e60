import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { ByteRing } from './byte-ring.js';
import { type PipeRequest, type SharedRun, STATE, STATUS } from './shared-run.js';

/** The input ring is small, because whatever waits in it delays an edit of an earlier filter. */
const INPUT_BYTES = 2 ** 16;
const OUTPUT_BYTES = 2 ** 22;
const REASON_BYTES = 1024;

/** An ffmpeg process whose input and output can be used without the event loop. */
export class GraphProcess {
  input!: ByteRing;
  output!: ByteRing;
  private run!: SharedRun;
  private readonly worker: Worker;
  private readonly command: Pick<SharedRun, 'program' | 'args'>;

  static async start(program: string, args: string[]): Promise<GraphProcess> {
    const worker = new Worker(new URL('./pipe-thread.js', import.meta.url), { execArgv: [] });
    await once(worker, 'message');
    // If the thread dies, the filter fails when it finds that nothing moves.
    worker.on('error', () => {}).unref();
    return new GraphProcess(worker, { program, args });
  }

  private constructor(worker: Worker, command: GraphProcess['command']) {
    this.worker = worker;
    this.command = command;
    this.restart();
  }

  /** A count that changes whenever the process may have moved. Pass it to `wait`. */
  get progress(): number {
    return Atomics.load(this.run.state, STATE.progress);
  }

  /** Whether the process has ended, with all of its output in the ring. Throws if it failed. */
  hasFinished(): boolean {
    const status = Atomics.load(this.run.state, STATE.status);
    if (status !== STATUS.failed) return status === STATUS.finished;
    throw new Error(Buffer.from(this.run.reason).toString().replaceAll('\0', ''));
  }

  /** Replaces the process with a new one, since ffmpeg has no way to clear a graph. */
  restart(): void {
    this.input = ByteRing.create(INPUT_BYTES);
    this.output = ByteRing.create(OUTPUT_BYTES);
    this.run = {
      ...this.command,
      input: this.input.memory,
      output: this.output.memory,
      state: new Int32Array(new SharedArrayBuffer(4 * Object.keys(STATE).length)),
      reason: new Uint8Array(new SharedArrayBuffer(REASON_BYTES)),
    };
    this.request(this.run);
  }

  /** Call it after writing to `input` or reading from `output`. */
  wake(): void {
    this.request('wake');
  }

  endInput(): void {
    Atomics.store(this.run.state, STATE.inputEnded, 1);
    this.wake();
  }

  /** Blocks until `progress` has changed, for at most `ms`. */
  wait(progress: number, ms: number): void {
    Atomics.wait(this.run.state, STATE.progress, progress, ms);
  }

  close(): void {
    this.request('close');
  }

  private request(request: PipeRequest): void {
    this.worker.postMessage(request);
  }
}

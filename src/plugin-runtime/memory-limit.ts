import { isMainThread, Worker } from 'node:worker_threads';

export const MAX_GROWTH_BYTES = 2 ** 29;
const [IDLE, RUNNING, EXCEEDED] = [0, 1, 2];
/** The thread outlives a call by this long, since a plugin's setup is several calls. */
const LINGER_MS = 1000;
/** A signal must not be sent so late that the time limit could end the call before it arrives. */
const DEADLINE_MARGIN_MS = 200;

/** Only a signal can interrupt a busy thread and leave it usable, and only the main one. */
export const CAN_LIMIT_MEMORY = isMainThread && process.platform !== 'win32';

const WATCHER = `
const { state, limits } = require('node:worker_threads').workerData;
for (;;) {
  Atomics.wait(state, 0, Atomics.load(state, 0), 10);
  if (Atomics.load(state, 0) !== ${RUNNING}) continue;
  const isOver = process.memoryUsage.rss() > limits[0] && Date.now() < limits[1];
  if (isOver && Atomics.compareExchange(state, 0, ${RUNNING}, ${EXCEEDED}) === ${RUNNING})
    process.kill(process.pid, 'SIGINT');
}`;

/** `limits` holds the most memory in bytes, and the last time at which to enforce it. */
let watcher: { state: Int32Array; limits: Float64Array; timer: NodeJS.Timeout } | undefined;

function startWatcher(): NonNullable<typeof watcher> {
  const state = new Int32Array(new SharedArrayBuffer(4));
  const limits = new Float64Array(new SharedArrayBuffer(16));
  const worker = new Worker(WATCHER, { eval: true, execArgv: [], workerData: { state, limits } });
  // Without the thread, the call still has its time limit.
  worker.on('error', () => {}).unref();
  const stop = (): void => {
    watcher = undefined;
    void worker.terminate();
  };
  return { state, limits, timer: setTimeout(stop, LINGER_MS).unref() };
}

/** Has another thread send SIGINT if the process grows too much during one call. */
export class MemoryLimit {
  private readonly state: Int32Array;
  private readonly limits: Float64Array;
  private readonly limitMs: number;

  constructor(limitMs: number) {
    watcher ??= startWatcher();
    watcher.timer.refresh();
    this.state = watcher.state;
    this.limits = watcher.limits;
    this.limitMs = limitMs;
  }

  /** Call inside a script that runs with `breakOnSigint`, which the signal then ends. */
  run<T>(call: () => T): T {
    const { state, limits } = this;
    limits[0] = process.memoryUsage.rss() + MAX_GROWTH_BYTES;
    limits[1] = Date.now() + this.limitMs - DEADLINE_MARGIN_MS;
    Atomics.store(state, 0, RUNNING);
    try {
      return call();
    } finally {
      // A signal that is on its way must arrive inside the script, or it would end the player.
      while (Atomics.compareExchange(state, 0, RUNNING, IDLE) === EXCEEDED);
    }
  }

  /** Call once the script has ended in any way. Returns whether the limit was exceeded. */
  finish(): boolean {
    return Atomics.exchange(this.state, 0, IDLE) === EXCEEDED;
  }
}

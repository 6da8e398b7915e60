import { availableParallelism } from 'node:os';
import type { Reporter } from '../system/report.js';
import { RpcClient } from '../system/rpc-client.js';
import type { Entry } from '../tags/entry.js';
import { loadDecoders, type Measurement, measure } from './measure.js';
import type { MeasuringThread } from './measuring-thread.js';

/** Less audio than this is measured in about the time that a thread takes to start. */
const SECONDS_PER_THREAD = 120;

type Meter = (entry: Entry) => Promise<Measurement>;

/** Measures tracks in the order asked, on this thread and on one more for each further core. */
export class MeterPool {
  private readonly threads: RpcClient<MeasuringThread, number>[];
  private readonly idle: Meter[] = [];
  private readonly waiting: ((meter: Meter) => void)[] = [];

  constructor(
    work: { tracks: number; seconds: number },
    reporter: Reporter,
    onProgress: (seconds: number) => void,
  ) {
    const worthwhile = Math.ceil(work.seconds / SECONDS_PER_THREAD);
    const length = Math.min(availableParallelism(), work.tracks, worthwhile) - 1;
    const module = new URL('./measuring-thread.js', import.meta.url);
    this.threads = Array.from({ length }, () =>
      RpcClient.inThread<MeasuringThread, number>(module, { onEvent: onProgress }),
    );
    for (const thread of this.threads) {
      const meter: Meter = (entry) => thread.call('measure', entry);
      // The others do the work of a thread that cannot start.
      thread.call('ready').then(
        () => this.release(meter),
        () => {},
      );
    }
    let decoders: ReturnType<typeof loadDecoders> | undefined;
    this.release(async (entry) => {
      decoders ??= loadDecoders(reporter);
      return measure(await decoders, entry, onProgress);
    });
  }

  async measure(entry: Entry): Promise<Measurement> {
    const meter = this.idle.pop() ?? (await new Promise<Meter>((take) => this.waiting.push(take)));
    return meter(entry).finally(() => this.release(meter));
  }

  /** Ends the threads. Tracks that have not begun are never measured. */
  async close(): Promise<void> {
    this.waiting.length = 0;
    await Promise.all(this.threads.map((thread) => thread.close()));
  }

  private release(meter: Meter): void {
    const take = this.waiting.shift();
    if (take) take(meter);
    else this.idle.push(meter);
  }
}

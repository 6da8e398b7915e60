import type { FilterFailure } from '../chain/stage.js';
import { causeOf } from '../system/errors.js';
import type { Reporter } from '../system/report.js';
import type { ChainEntry, Version } from './chain-entry.js';
import type { Reloader } from './reloader.js';

/** A filter that the watchdog stops twice within this time is at fault, even if it used no CPU. */
const RETRY_INTERVAL_MS = 10_000;

/** Decides what follows a filter's failure: its last good version, one retry, or a report. */
export class Failures {
  private readonly reloader: Reloader;
  private readonly reporter: Reporter;
  private readonly isRealTime: boolean;
  private readonly retriedAtMs = new WeakMap<ChainEntry, number>();
  /** The last cause reported for each entry, so that it is not reported again for every track. */
  private readonly reported = new WeakMap<ChainEntry, string>();

  constructor(reloader: Reloader, reporter: Reporter, isRealTime: boolean) {
    this.reloader = reloader;
    this.reporter = reporter;
    this.isRealTime = isRealTime;
  }

  handle(entry: ChainEntry, { cause, error, refused }: FilterFailure): void {
    if (refused) {
      this.reloader.onReverted(entry, refused.code as Version, cause, error);
    } else if (this.deservesRetry(entry, error)) {
      this.retriedAtMs.set(entry, performance.now());
      this.reloader
        .reload(entry, false)
        .catch((failure) => this.report(entry, causeOf(failure), failure));
    } else {
      this.report(entry, cause, error);
    }
  }

  report(entry: ChainEntry, cause: string, error: unknown): void {
    if (cause === this.reported.get(entry)) return;
    this.reported.set(entry, cause);
    this.reporter.fault({
      kind: 'filter',
      subject: entry.id,
      message: `${cause}; bypassed`,
      error,
    });
  }

  /** Call after a reload, so that the next failure is reported even if its cause is the same. */
  forget(entry: ChainEntry): void {
    this.reported.delete(entry);
  }

  /** The watchdog also fires when the whole process was suspended or starved of CPU. */
  private deservesRetry(entry: ChainEntry, error: unknown): boolean {
    const sinceMs = performance.now() - (this.retriedAtMs.get(entry) ?? Number.NEGATIVE_INFINITY);
    return this.isRealTime && Boolean(Object(error).wasIdle) && sinceMs >= RETRY_INTERVAL_MS;
  }
}

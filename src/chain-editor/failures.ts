import type { FilterFailure } from '../chain/chain.js';
import { causeOf } from '../system/errors.js';
import type { Reporter } from '../system/report.js';
import type { ChainEntry, Version } from './chain-entry.js';
import type { Reloader } from './reloader.js';

/** A filter that the watchdog stops twice in this time is at fault, however idle it was. */
const SECOND_CHANCE_MS = 10_000;

/** What follows a filter's failure: its last good version, a second chance, or a report. */
export class Failures {
  private readonly reloader: Reloader;
  private readonly reporter: Reporter;
  private readonly isRealTime: boolean;
  private readonly excusedAtMs = new WeakMap<ChainEntry, number>();

  constructor(reloader: Reloader, reporter: Reporter, isRealTime: boolean) {
    this.reloader = reloader;
    this.reporter = reporter;
    this.isRealTime = isRealTime;
  }

  handle({ stage, cause, error, refused }: FilterFailure): void {
    const entry = stage as ChainEntry;
    if (refused) {
      const { loaded } = refused.code as Version;
      loaded.setRetired(true);
      entry.version.loaded.setRetired(false);
      entry.awaitedFiles = loaded.files;
      this.reloader.update(entry);
      this.reloader.refuse(entry, cause, error);
    } else if (this.excuses(entry, error)) {
      this.reloader
        .reload(entry, false)
        .catch((failure) => this.report(entry, causeOf(failure), failure));
    } else {
      this.report(entry, cause, error);
    }
  }

  /** The watchdog also fires when the whole process was stopped or starved. */
  private excuses(entry: ChainEntry, error: unknown): boolean {
    const sinceMs = performance.now() - (this.excusedAtMs.get(entry) ?? Number.NEGATIVE_INFINITY);
    if (!this.isRealTime || !Object(error).wasIdle || sinceMs < SECOND_CHANCE_MS) return false;
    this.excusedAtMs.set(entry, performance.now());
    return true;
  }

  report(entry: ChainEntry, cause: string, error: unknown): void {
    if (cause === entry.reportedFault) return;
    entry.reportedFault = cause;
    this.reporter.fault({
      kind: 'filter',
      subject: entry.id,
      message: `${cause}; bypassed`,
      error,
    });
  }
}

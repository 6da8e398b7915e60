import type { FilterFailure } from '../chain/chain.js';
import { causeOf } from '../system/errors.js';
import type { Reporter } from '../system/report.js';
import type { Unit, Version } from './chain-entry.js';
import type { Reloader } from './reloader.js';

/** A filter that the watchdog stops twice in this time is at fault, however idle it was. */
const SECOND_CHANCE_MS = 10_000;

/** What follows a filter's failure: its last good version, a second chance, or a report. */
export class Failures {
  private readonly reloader: Reloader;
  private readonly reporter: Reporter;
  private readonly isRealTime: boolean;
  private readonly excusedAtMs = new WeakMap<Unit, number>();

  constructor(reloader: Reloader, reporter: Reporter, isRealTime: boolean) {
    this.reloader = reloader;
    this.reporter = reporter;
    this.isRealTime = isRealTime;
  }

  handle({ stage, cause, error, refused }: FilterFailure): void {
    const unit = stage as Unit;
    if (refused) {
      const { loaded } = refused.code as Version;
      loaded.setRetired(true);
      unit.version.loaded.setRetired(false);
      unit.awaitedFiles = loaded.files;
      this.reloader.update(unit);
      this.reloader.refuse(unit, cause, error);
    } else if (this.excuses(unit, error)) {
      this.reloader
        .reload(unit, false)
        .catch((failure) => this.report(unit, causeOf(failure), failure));
    } else {
      this.report(unit, cause, error);
    }
  }

  /** The watchdog also fires when the whole process was stopped or starved. */
  private excuses(unit: Unit, error: unknown): boolean {
    const sinceMs = performance.now() - (this.excusedAtMs.get(unit) ?? Number.NEGATIVE_INFINITY);
    if (!this.isRealTime || !Object(error).wasIdle || sinceMs < SECOND_CHANCE_MS) return false;
    this.excusedAtMs.set(unit, performance.now());
    return true;
  }

  report(unit: Unit, cause: string, error: unknown): void {
    if (cause === unit.reportedFault) return;
    unit.reportedFault = cause;
    this.reporter.fault({
      kind: 'filter',
      subject: unit.id,
      message: `${cause}; bypassed`,
      error,
    });
  }
}

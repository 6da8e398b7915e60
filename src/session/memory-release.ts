import {
  concatMap,
  debounceTime,
  delay,
  last,
  merge,
  type Observable,
  take,
  takeUntil,
} from 'rxjs';
import type { Engine } from '../player/engine.js';
import { collectGarbage, limitMallocReserve, trimMalloc } from '../system/release-memory.js';

const QUIET_MS = 2000;
/** Loading the way to malloc waits this long, so that it does not delay the first sound. */
const STARTED_MS = 500;
/** Less growth than this is not worth the work. */
const MIN_GROWTH_BYTES = 12e6;

/**
 * Gives memory back to the system when the player has grown and is then left alone. Neither V8 nor
 * malloc does so by itself, so each reload or long playlist would leave the player larger.
 */
export function releaseMemoryWhenQuiet(engine: Engine, changed$: Observable<unknown>): void {
  const { rss } = process.memoryUsage;
  // Live MIDI can sound while the player is stopped, but only through an open device.
  const isSilent = (): boolean => engine.state$.value === 'paused' || !engine.output.format;
  /** The sizes from which growth is counted. Only a silent player may be blocked to collect. */
  const bytes = { silent: rss(), sounding: rss() };
  let smallestBytes = Number.POSITIVE_INFINITY;

  async function release(): Promise<void> {
    const kind = isSilent() ? 'silent' : 'sounding';
    if (rss() - bytes[kind] < MIN_GROWTH_BYTES) return;
    const collects = isSilent();
    if (collects) await collectGarbage();
    await trimMalloc();
    bytes.sounding = rss();
    if (!collects) return;
    // Removing filters or tracks makes garbage without any growth, so the smallest size counts.
    smallestBytes = Math.min(smallestBytes, bytes.sounding);
    bytes.silent = smallestBytes;
  }

  const closed$ = engine.state$.pipe(last());
  changed$.pipe(take(1), delay(STARTED_MS), takeUntil(closed$)).subscribe(limitMallocReserve);
  merge(changed$, engine.faults$)
    .pipe(debounceTime(QUIET_MS), concatMap(release), takeUntil(closed$))
    .subscribe();
}

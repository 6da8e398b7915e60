import { Subject } from 'rxjs';
import type { Engine } from '../player/engine.js';
import { inRange } from '../system/checks.js';

const FADE_MS = 30_000;
const FADE_STEP_MS = 80;
/** The fade ends this much early, so that a device's queued audio is silent before the pause. */
const SILENCE_MS = 250;
const MINUTE_MS = 60_000;
const MAX_SECONDS = 24 * 3600;

/** Fades the sound out and pauses at a set time. It never touches the volume setting. */
export class SleepTimer {
  /** Emits when the timer is set or ends, and as each minute of it runs out. */
  readonly changes$ = new Subject<void>();
  private readonly engine: Engine;
  private running: { endMs: number; fadeMs: number; timer?: NodeJS.Timeout } | undefined;

  constructor(engine: Engine) {
    this.engine = engine;
  }

  /** The time until the pause, or undefined if the timer is off. */
  get remainingSeconds(): number | undefined {
    return this.running && Math.max(0, this.running.endMs - performance.now()) / 1000;
  }

  /** Starts the timer afresh. The fade takes the last 30 seconds, or half of a shorter time. */
  set(seconds: number): void {
    const ms = 1000 * inRange('the sleep time in seconds', seconds, 0, MAX_SECONDS);
    clearTimeout(this.running?.timer);
    this.running = { endMs: performance.now() + ms, fadeMs: Math.min(FADE_MS, ms / 2) };
    this.step();
    this.changes$.next();
  }

  /** Turns the timer off, and brings the sound back if it was fading. */
  cancel(): void {
    if (!this.running) return;
    clearTimeout(this.running.timer);
    this.running = undefined;
    this.engine.fade$.next(1);
    this.changes$.next();
  }

  private step(): void {
    const { running, engine } = this;
    if (!running) return;
    const leftMs = running.endMs - performance.now();
    if (leftMs <= 0) {
      engine.pause();
      this.cancel();
      return;
    }
    const { fadeMs } = running;
    engine.fade$.next(Math.min(1, Math.max(0, leftMs - SILENCE_MS) / Math.max(1, fadeMs)));
    const msToFade = leftMs - SILENCE_MS - fadeMs;
    const isFading = msToFade <= FADE_STEP_MS;
    const waitMs = isFading ? FADE_STEP_MS : Math.min(msToFade, (leftMs % MINUTE_MS) + 1);
    running.timer = setTimeout(
      () => {
        this.step();
        if (!isFading) this.changes$.next();
      },
      Math.min(waitMs, leftMs),
    ).unref();
  }
}

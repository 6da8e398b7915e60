import { BehaviorSubject } from 'rxjs';
import { gainToDb } from '../dsp/decibels.js';
import { peakOf } from '../dsp/sample-runs.js';
import type { Block } from '../plugin/index.js';

/** The lamp stays lit this long after the last clip, which is longer than the deepest buffer. */
const HOLD_MS = 4000;
/** After a change, this much audio may still have been made before it. */
const SETTLE_SECONDS = 0.1;
const STEP_DB = 0.5;
/** Rounding may leave a full-scale sample a little over. */
const CLIP_LEVEL = 1.0001;

/** Watches the sound that goes to the device, after the volume, for samples over full scale. */
export class ClipLamp {
  /** The cut in dB that would have stopped the recent clipping, or null if there was none. */
  readonly overDb$ = new BehaviorSubject<number | null>(null);
  private timer: NodeJS.Timeout | undefined;
  private settleSeconds = 0;

  watch({ samples, frames, format }: Block): void {
    if (this.settleSeconds > 0) {
      this.settleSeconds -= frames / format.sampleRate;
      return;
    }
    let peak = 0;
    for (const channel of samples) peak = Math.max(peak, peakOf(channel));
    if (!(peak > CLIP_LEVEL && Number.isFinite(peak))) return;
    this.timer = this.timer?.refresh() ?? setTimeout(() => this.clear(), HOLD_MS).unref();
    const overDb = STEP_DB * Math.ceil(gainToDb(peak) / STEP_DB);
    if (overDb > (this.overDb$.value ?? 0)) this.overDb$.next(overDb);
  }

  /** Call after a change of the volume or the chain, which outdates what was measured. */
  restart(): void {
    if (this.overDb$.value === null) return;
    this.settleSeconds = SETTLE_SECONDS;
    this.clear();
  }

  private clear(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.overDb$.next(null);
  }
}

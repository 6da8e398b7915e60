import type { Meters } from '../../../output/meters.js';

const FALL_DB_PER_SECOND = 60;
const HOLD_MS = 1500;
const SILENCE_DB = -100;

/** Smooths meter readings for display: instant attack, constant decay, and peak hold. */
export class MeterBallistics {
  spectrum: number[] = [];
  channels: { rmsDb: number; peakDb: number; heldDb: number; heldAtMs: number }[] = [];
  private lastMs = 0;

  /** Adds a reading. Null resets the meters to silence. */
  update(meters: Meters | null, nowMs: number): void {
    const fallDb = (FALL_DB_PER_SECOND * (nowMs - this.lastMs)) / 1000;
    const eased = (db: number, before = SILENCE_DB): number => Math.max(db, before - fallDb);
    this.lastMs = nowMs;
    this.spectrum = meters?.spectrum.map((db, band) => eased(db, this.spectrum[band])) ?? [];
    this.channels = (meters?.peak ?? []).map((peakDb, channel) => {
      const before = this.channels.at(channel);
      const holds = before && before.heldDb > peakDb && nowMs - before.heldAtMs < HOLD_MS;
      return {
        rmsDb: eased(meters?.rms[channel] ?? SILENCE_DB, before?.rmsDb),
        peakDb: eased(peakDb, before?.peakDb),
        heldDb: holds ? before.heldDb : peakDb,
        heldAtMs: holds ? before.heldAtMs : nowMs,
      };
    });
  }
}

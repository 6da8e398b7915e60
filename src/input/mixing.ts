import { dbToGain } from '../dsp/decibels.js';
import type { Item } from '../queue/queue.js';
import { inRange, oneOf } from '../system/checks.js';
import { REPLAY_GAIN_MODES, type ReplayGainMode, replayGainFactor } from '../tags/replay-gain.js';

/** The settings for joining tracks and matching their levels. */
export interface Mixing {
  /** Converts every track to this rate, in Hz. */
  sampleRate?: number;
  /** The length of the crossfade between tracks, from 0 (the default) to 30 seconds. */
  crossfadeSeconds: number;
  /** Which ReplayGain tag to apply. The default is `off`. */
  replayGain: ReplayGainMode;
  /** A gain in dB that is added to each ReplayGain tag. */
  preampDb: number;
}

export const DEFAULT_MIXING: Mixing = { crossfadeSeconds: 0, replayGain: 'off', preampDb: 0 };

/** Returns `base` with `changes` applied. Throws if a value is out of range. */
export function changedMixing(base: Mixing, changes: Partial<Mixing>): Mixing {
  const {
    sampleRate = base.sampleRate,
    crossfadeSeconds = base.crossfadeSeconds,
    replayGain = base.replayGain,
    preampDb = base.preampDb,
  } = changes;
  return {
    sampleRate:
      sampleRate === undefined
        ? undefined
        : Math.round(inRange('the rate', sampleRate, 1000, 768_000)),
    crossfadeSeconds: inRange('the crossfade', crossfadeSeconds, 0, 30),
    replayGain: oneOf('ReplayGain', replayGain, REPLAY_GAIN_MODES),
    preampDb: inRange('the preamp', preampDb, -30, 30),
  };
}

/**
 * The linear gain for a queue item. ReplayGain values in its playlist override those in its tags.
 */
export function gainOf({ entry, tags }: Item, { replayGain, preampDb }: Mixing): number {
  const { trackDb, albumDb } = entry.replayGain ?? {};
  const gains = (trackDb ?? albumDb) === undefined ? tags?.replayGain : entry.replayGain;
  return dbToGain(entry.gainDb ?? 0) * replayGainFactor(gains ?? {}, replayGain, preampDb);
}

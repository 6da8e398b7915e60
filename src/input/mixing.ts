import { dbToGain } from '../dsp/decibels.js';
import type { Item } from '../queue/queue.js';
import { inRange, oneOf } from '../system/checks.js';
import { REPLAY_GAIN_MODES, type ReplayGainMode, replayGainFactor } from '../tags/replay-gain.js';

/** How tracks are put together. */
export interface Mixing {
  /** Converts every track to this rate, in Hz. */
  sampleRate?: number;
  /** From 0, the default, to 30. */
  crossfadeSeconds: number;
  /** The default is `off`. */
  replayGain: ReplayGainMode;
  /** Added to each ReplayGain tag. */
  preampDb: number;
}

export const DEFAULT_MIXING: Mixing = { crossfadeSeconds: 0, replayGain: 'off', preampDb: 0 };

/** `base` with those of `changes` that are given, checked. */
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

/** The factor that an item is played at. What its list says comes before what its file says. */
export function gainOf({ entry, tags }: Item, { replayGain, preampDb }: Mixing): number {
  const { trackDb, albumDb } = entry.replayGain ?? {};
  const gains = (trackDb ?? albumDb) === undefined ? tags?.replayGain : entry.replayGain;
  return dbToGain(entry.gainDb ?? 0) * replayGainFactor(gains ?? {}, replayGain, preampDb);
}

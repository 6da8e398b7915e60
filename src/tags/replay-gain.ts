/** Gains in dB that bring audio to ReplayGain's reference loudness, and peaks where full scale is 1. */
export interface ReplayGain {
  trackDb?: number;
  trackPeak?: number;
  albumDb?: number;
  albumPeak?: number;
}

/** Reads a gain or a peak as taggers write them: `-6.5 dB`, `+3,20dB`, `−1`, `.98`, `9.8e-1`. */
export function parseGainNumber(text: string): number | undefined {
  const plain = text
    .replace(/[\s\0"']/g, '')
    .replace(/[−–]/, '-')
    .replace(',', '.');
  const digits = /^([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)(?:db|lu)?$/i.exec(plain)?.[1];
  return Number.isFinite(Number(digits)) ? Number(digits) : undefined;
}

export const REPLAY_GAIN_MODES = ['off', 'track', 'album'] as const;
export type ReplayGainMode = (typeof REPLAY_GAIN_MODES)[number];

/** R128 tags aim at -23 LUFS, and ReplayGain at -18. */
export const R128_OFFSET_DB = 5;
/** A larger gain comes from a damaged tag, and applying it could hurt the listener's ears. */
const MAX_GAIN_DB = 64;

/**
 * Picks the gain tags out of a file's native tags. Each container has its own prefix, as in
 * `TXXX:` or `----:com.apple.iTunes:`. In Opus, R128 tags come first.
 */
export function replayGainOf(
  tags: readonly { id: string; value: unknown }[],
): ReplayGain | undefined {
  const numbers = new Map<string, number>();
  for (const { id, value } of tags) {
    const name = /(?:replaygain|r128)_(?:track|album)_(?:gain|peak)$/.exec(
      id.trim().toLowerCase(),
    )?.[0];
    const number = name && parseGainNumber(String(value));
    if (name && typeof number === 'number' && !numbers.has(name)) numbers.set(name, number);
  }
  if (numbers.size === 0) return undefined;
  const gainDb = (scope: string): number | undefined => {
    const r128 = numbers.get(`r128_${scope}_gain`);
    return r128 === undefined
      ? numbers.get(`replaygain_${scope}_gain`)
      : r128 / 256 + R128_OFFSET_DB;
  };
  return {
    trackDb: gainDb('track'),
    trackPeak: numbers.get('replaygain_track_peak'),
    albumDb: gainDb('album'),
    albumPeak: numbers.get('replaygain_album_peak'),
  };
}

/** Returns the linear gain to apply. Audio with no gain tag is unchanged, and gets no preamp. */
export function replayGainFactor(tags: ReplayGain, mode: ReplayGainMode, preampDb: number): number {
  const track = { db: tags.trackDb, peak: tags.trackPeak || tags.albumPeak };
  const album = { db: tags.albumDb, peak: tags.albumPeak || tags.trackPeak };
  const choices = { off: [], track: [track, album], album: [album, track] }[mode];
  const { db, peak } =
    choices.find(({ db }) => db !== undefined && Math.abs(db) <= MAX_GAIN_DB) ?? {};
  if (db === undefined) return 1;
  return Math.min(
    10 ** ((db + preampDb) / 20),
    peak && peak > 0 ? 1 / peak : Number.POSITIVE_INFINITY,
  );
}

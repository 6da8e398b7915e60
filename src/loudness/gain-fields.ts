import { R128_OFFSET_DB, type ReplayGain } from '../tags/replay-gain.js';

/** The tags to store in one file. */
export interface GainFields {
  added: [name: string, value: string][];
  /** Whether an existing tag gives way, whatever its letter case. */
  replaces(name: string): boolean;
}

/** Without an album gain, the album's old tags stay. Silence gets no track gain. */
export function gainFields(gains: ReplayGain, isOpus = false): GainFields {
  const scopes = [
    ['TRACK', gains.trackDb, gains.trackPeak],
    ['ALBUM', gains.albumDb, gains.albumPeak],
  ] as const;
  const added = scopes.flatMap(([scope, db, peak = 0]): GainFields['added'] => {
    if (db === undefined) return [];
    if (!isOpus) {
      return [
        [`REPLAYGAIN_${scope}_GAIN`, `${db.toFixed(2)} dB`],
        [`REPLAYGAIN_${scope}_PEAK`, peak.toFixed(6)],
      ];
    }
    // RFC 7845 adds these gains to the header's, which the measured audio already includes.
    const steps = Math.round(256 * (db - R128_OFFSET_DB));
    return [[`R128_${scope}_GAIN`, String(Math.max(-32_768, Math.min(32_767, steps)))]];
  });
  const scope = gains.albumDb === undefined ? 'track' : '(track|album)';
  const old = new RegExp(`^(replaygain|r128)_${scope}_(gain|peak)$`, 'i');
  return { added, replaces: (name) => old.test(name.trim()) };
}

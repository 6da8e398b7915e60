/** Converts decibels to an amplitude factor: -6 dB gives about 0.5. */
export function dbToGain(db: number): number {
  return 10 ** (db / 20);
}

/** Converts an amplitude factor to decibels: 0.5 gives about -6 dB, and 0 gives -Infinity. */
export function gainToDb(gain: number): number {
  return 20 * Math.log10(gain);
}

/** The amplitude factor of a gain in decibels. */
export function dbToGain(db: number): number {
  return 10 ** (db / 20);
}

/** The gain in decibels of an amplitude factor. */
export function gainToDb(gain: number): number {
  return 20 * Math.log10(gain);
}

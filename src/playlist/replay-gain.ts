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

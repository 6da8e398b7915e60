import { type Biquad, designBiquad } from 'chainplay/dsp';

/** Above this fraction of the sample rate, frequency warping makes a peak too narrow to use. */
const HIGHEST_SHARE_OF_RATE = 0.47;
const TOLERANCE_DB = 0.001;
const MAX_ROUNDS = 12;
const PROBE_DB = 0.01;

/**
 * Solves n linear equations, each a row of n factors and its right-hand side. Overwrites `rows`.
 */
function solve(rows: Float64Array[]): number[] {
  const n = rows.length;
  // Each band acts most on its own centre, so the diagonal serves as the pivots.
  for (let pivot = 0; pivot < n; pivot++) {
    for (let row = 0; row < n; row++) {
      if (row === pivot) continue;
      const factor = rows[row][pivot] / rows[pivot][pivot];
      for (let at = pivot; at <= n; at++) rows[row][at] -= factor * rows[pivot][at];
    }
  }
  return rows.map((row, index) => row[n] / row[index]);
}

/** Overlapping peaks, whose gains are chosen together so that their sum meets every slider. */
export class BandFit {
  private readonly centresHz: number[];
  private readonly sampleRate: number;
  private readonly overlap: number;
  /** For each band: how far off its centre each centre lies, as f/f0 - f0/f on the warped scale. */
  private readonly detunings: number[][];
  private readonly neighbourDetunings: number[];

  /**
   * `overlap` is the fraction of a peak's gain in dB that remains at the next lower band's centre.
   */
  constructor(centresHz: readonly number[], overlap: number, sampleRate: number) {
    this.centresHz = centresHz.filter((hz) => hz < HIGHEST_SHARE_OF_RATE * sampleRate);
    this.sampleRate = sampleRate;
    this.overlap = overlap;
    const warped = (hz: number): number => Math.tan((Math.PI * hz) / sampleRate);
    const detuning = (a: number, b: number): number =>
      Math.abs(warped(a) / warped(b) - warped(b) / warped(a));
    const spacing =
      (centresHz[centresHz.length - 1] / centresHz[0]) ** (1 / (centresHz.length - 1));
    this.detunings = this.centresHz.map((own) => this.centresHz.map((hz) => detuning(hz, own)));
    this.neighbourDetunings = this.centresHz.map((hz) => detuning(hz / spacing, hz));
  }

  /** Designs a section for each band that the sample rate allows, by Newton's method. */
  sections(slidersDb: readonly number[]): Biquad[] {
    const n = this.centresHz.length;
    const gainsDb = this.centresHz.map(() => 0);
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const rows = gainsDb.map((_, centre) => new Float64Array(n + 1).fill(slidersDb[centre], n));
      for (let band = 0; band < n; band++) {
        const now = this.effectsDb(band, gainsDb[band]);
        const probed = this.effectsDb(band, gainsDb[band] + PROBE_DB);
        for (let centre = 0; centre < n; centre++) {
          rows[centre][band] = (probed[centre] - now[centre]) / PROBE_DB;
          rows[centre][n] -= now[centre];
        }
      }
      if (rows.every((row) => Math.abs(row[n]) < TOLERANCE_DB)) break;
      for (const [band, stepDb] of solve(rows).entries()) gainsDb[band] += stepDb;
    }
    return gainsDb.map((gainDb, band) => {
      const design = { hz: this.centresHz[band], gainDb, q: this.q(band, gainDb) };
      return designBiquad({ type: 'peak', ...design }, this.sampleRate);
    });
  }

  /** Returns a Q that keeps the peak's shape in dB nearly constant, so the fit is nearly linear. */
  private q(band: number, gainDb: number): number {
    const logPower = (Math.LN10 / 10) * Math.max(Math.abs(gainDb), PROBE_DB);
    const { overlap } = this;
    const ratio = Math.sinh(((1 - overlap) * logPower) / 2) / Math.sinh((overlap * logPower) / 2);
    return Math.sqrt(ratio) / this.neighbourDetunings[band];
  }

  /** Returns the gain in dB that one band adds at each band's centre. */
  private effectsDb(band: number, gainDb: number): number[] {
    const q = this.q(band, gainDb);
    const gain = 10 ** (gainDb / 20);
    return this.detunings[band].map((detuning) => {
      const distance = (q * detuning) ** 2;
      return 10 * Math.log10((distance + gain) / (distance + 1 / gain));
    });
  }
}

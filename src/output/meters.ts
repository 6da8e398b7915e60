import { gainToDb } from '../dsp/decibels.js';

/** Enough around the frame being heard to tell bass notes apart. */
export const METER_SECONDS = 0.09;
/** The share of that which lies ahead of it; the device's buffer holds no more. */
export const METER_LEAD = 0.35;
const BANDS = 96;
const [LOW_HZ, HIGH_HZ] = [30, 20_000];
const FLOOR_DB = -100;

/** The sound being heard, before the volume, in dB of full scale down to -100. */
export interface Meters {
  /** For each channel. */
  peak: number[];
  rms: number[];
  /** 96 bands, even in pitch from 30 Hz to 20 kHz. A full-scale sine reads 0. */
  spectrum: number[];
}

const toDb = (gain: number): number => Math.round(10 * Math.max(FLOOR_DB, gainToDb(gain))) / 10;

/** Measures stretches of one length. */
export class Analyzer {
  readonly size: number;
  private readonly sampleRate: number;
  private readonly cosines: Float64Array;
  private readonly real: Float64Array;
  private readonly imaginary: Float64Array;

  constructor(sampleRate: number) {
    const size = 2 ** Math.round(Math.log2(METER_SECONDS * Math.min(sampleRate, 192_000)));
    this.size = size;
    this.sampleRate = sampleRate;
    this.cosines = Float64Array.from({ length: size }, (_, i) =>
      Math.cos((2 * Math.PI * i) / size),
    );
    this.real = new Float64Array(size);
    this.imaginary = new Float64Array(size);
  }

  /** Each channel has `size` frames. */
  measure(channels: readonly Float32Array[]): Meters {
    const { size, real, cosines } = this;
    const meters: Meters = { peak: [], rms: [], spectrum: [] };
    real.fill(0);
    for (const channel of channels) {
      let [peak, energy] = [0, 0];
      for (let i = 0; i < size; i++) {
        peak = Math.max(peak, Math.abs(channel[i]));
        energy += channel[i] * channel[i];
        real[i] += channel[i] * (1 - cosines[i]);
      }
      meters.peak.push(toDb(peak));
      meters.rms.push(toDb(Math.sqrt(energy / size)));
    }
    this.transform();
    const binAt = (band: number): number =>
      (LOW_HZ * (HIGH_HZ / LOW_HZ) ** (band / BANDS) * size) / this.sampleRate;
    for (let band = 0; band < BANDS; band++) {
      meters.spectrum.push(
        toDb((2 * this.strongest(binAt(band), binAt(band + 1))) / size / channels.length),
      );
    }
    return meters;
  }

  /** A band narrower than a bin takes its value from between the two around it. */
  private strongest(fromBin: number, toBin: number): number {
    const { size, real, imaginary } = this;
    const magnitude = (bin: number): number => {
      let reversed = 0;
      for (let bit = 1; bit < size; bit <<= 1) reversed = (reversed << 1) | (bin & bit ? 1 : 0);
      return bin < size / 2 ? Math.sqrt(real[reversed] ** 2 + imaginary[reversed] ** 2) : 0;
    };
    const middle = (fromBin + toBin) / 2;
    const [below, share] = [Math.floor(middle), middle % 1];
    let most = magnitude(below) * (1 - share) + magnitude(below + 1) * share;
    for (let bin = Math.ceil(fromBin); bin < toBin; bin++) most = Math.max(most, magnitude(bin));
    return most;
  }

  /** A radix-2 FFT of `real`, in place, which leaves the bins in bit-reversed order. */
  private transform(): void {
    const { size, real, imaginary, cosines } = this;
    imaginary.fill(0);
    for (let half = size >> 1, stride = 1; half >= 1; half >>= 1, stride <<= 1) {
      for (let k = 0; k < half; k++) {
        const cosine = cosines[k * stride];
        const sine = cosines[k * stride + (size >> 2)];
        for (let i = k; i < size; i += 2 * half) {
          const re = real[i] - real[i + half];
          const im = imaginary[i] - imaginary[i + half];
          real[i] += real[i + half];
          imaginary[i] += imaginary[i + half];
          real[i + half] = re * cosine - im * sine;
          imaginary[i + half] = re * sine + im * cosine;
        }
      }
    }
  }
}

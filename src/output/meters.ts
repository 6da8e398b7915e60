import { gainToDb } from '../dsp/decibels.js';
import type { Format } from '../plugin/index.js';

/** The length of the measured window, which is long enough to tell bass notes apart. */
export const METER_SECONDS = 0.09;
/** The fraction of the window that is not yet heard. The device's buffer holds no more. */
const LEAD_FRACTION = 0.35;
const BANDS = 96;
const [LOW_HZ, HIGH_HZ] = [30, 20_000];
const FLOOR_DB = -100;

/** Levels of the sound being heard, before the volume, in dBFS with a floor of -100. */
export interface Meters {
  /** The peak level of each channel. */
  peak: number[];
  /** The RMS level of each channel. */
  rms: number[];
  /** The levels of 96 bands, evenly spaced in pitch from 30 Hz to 20 kHz. A full-scale sine reads 0. */
  spectrum: number[];
}

const toDb = (gain: number): number => Math.round(10 * Math.max(FLOOR_DB, gainToDb(gain))) / 10;

interface MeterSource {
  readonly format: Format | undefined;
  copyHeardAudio(window: readonly Float32Array[], leadFrames: number): void;
}

/** Measures the output on request. It allocates nothing until the first request. */
export class OutputMeters {
  private readonly source: MeterSource;
  private state: { format: Format; analyzer: Analyzer; window: Float32Array[] } | undefined;

  constructor(source: MeterSource) {
    this.source = source;
  }

  /** Measures the sound around the frame being heard. Returns undefined while stopped. */
  measure(): Meters | undefined {
    const { format } = this.source;
    if (!format) return undefined;
    if (this.state?.format !== format) {
      const analyzer = new Analyzer(format.sampleRate);
      const window = Array.from({ length: format.channels }, () => new Float32Array(analyzer.size));
      this.state = { format, analyzer, window };
    }
    const { analyzer, window } = this.state;
    this.source.copyHeardAudio(window, Math.round(LEAD_FRACTION * analyzer.size));
    return analyzer.measure(window);
  }
}

/** Computes the levels and the spectrum of a window of `size` frames. */
class Analyzer {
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

  /** The largest magnitude in a band. A band narrower than a bin is interpolated. */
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

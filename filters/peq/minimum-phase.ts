import { setImmediate } from 'node:timers/promises';

/** An impulse response of this length resolves about 3 Hz. */
const IMPULSE_SECONDS = 1 / 3;
const PIECE_STEPS = 1024;

/** Calls `step` for 0 to `count` - 1, yielding often so that playback continues. */
async function inPieces(count: number, step: (index: number) => void): Promise<void> {
  for (let start = 0; start < count; start += PIECE_STEPS) {
    const end = Math.min(count, start + PIECE_STEPS);
    for (let index = start; index < end; index++) step(index);
    await setImmediate();
  }
}

/** Complex values in 64 bits: a logarithm and its inverse would magnify 32-bit rounding. */
class ComplexSignal {
  real: Float64Array;
  imaginary: Float64Array;

  constructor(size: number) {
    this.real = new Float64Array(size);
    this.imaginary = new Float64Array(size);
  }

  /** Stockham's FFT, unscaled. `twiddles` holds the first half of the roots of unity. */
  async transform(twiddles: ComplexSignal, direction: 1 | -1): Promise<void> {
    const half = this.real.length / 2;
    let spare: Pick<ComplexSignal, 'real' | 'imaginary'> = new ComplexSignal(2 * half);
    for (let stride = 1; stride <= half; stride *= 2) {
      const { real, imaginary } = this;
      const { real: toReal, imaginary: toImaginary } = spare;
      await inPieces(half, (from) => {
        const turn = from & -stride;
        const to = from + turn;
        const cos = twiddles.real[turn];
        const sin = direction * twiddles.imaginary[turn];
        const x = real[from] - real[from + half];
        const y = imaginary[from] - imaginary[from + half];
        toReal[to] = real[from] + real[from + half];
        toImaginary[to] = imaginary[from] + imaginary[from + half];
        toReal[to + stride] = x * cos - y * sin;
        toImaginary[to + stride] = x * sin + y * cos;
      });
      Object.assign(this, spare);
      spare = { real, imaginary };
    }
  }

  setPolar(index: number, magnitude: number, angle: number): void {
    this.real[index] = magnitude * Math.cos(angle);
    this.imaginary[index] = magnitude * Math.sin(angle);
  }
}

/** The impulse response with the gain `dbAt` and the least delay, by folding the real cepstrum. */
export async function minimumPhase(
  dbAt: (hz: number) => number,
  sampleRate: number,
): Promise<Float32Array> {
  const taps = 2 ** Math.ceil(Math.log2(IMPULSE_SECONDS * sampleRate));
  const size = 2 * taps;
  const twiddles = new ComplexSignal(taps);
  await inPieces(taps, (index) => twiddles.setPolar(index, 1, (Math.PI * index) / taps));

  const signal = new ComplexSignal(size);
  await inPieces(taps + 1, (bin) => {
    signal.real[bin] = (dbAt((bin * sampleRate) / size) * Math.LN10) / 20;
    signal.real[(size - bin) % size] = signal.real[bin];
  });
  await signal.transform(twiddles, 1);

  signal.real.fill(0, taps + 1);
  signal.imaginary.fill(0);
  await inPieces(taps + 1, (at) => {
    signal.real[at] *= (at % taps === 0 ? 1 : 2) / size;
  });
  await signal.transform(twiddles, -1);
  await inPieces(size, (bin) =>
    signal.setPolar(bin, Math.exp(signal.real[bin]), signal.imaginary[bin]),
  );
  await signal.transform(twiddles, 1);

  const impulse = new Float32Array(taps);
  await inPieces(taps, (at) => {
    const fade = at < taps / 2 ? 1 : Math.sin((Math.PI * at) / taps) ** 2;
    impulse[at] = (fade * signal.real[at]) / size;
  });
  return impulse;
}

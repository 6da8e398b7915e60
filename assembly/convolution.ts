// Fast convolution of real signals. 2n samples, taken modulo x^2n + 1, are n complex numbers modulo
// x^n - i: the early half is the real part and the late half the imaginary. So a real transform
// needs no untangling, and since spectra are only multiplied, their bins stay out of order.
// `bins` is n: a power of 4, at least 16.
import { CELL_BYTES, differenceOfProducts, sumOfProducts } from './fft/vectors';

export { forward } from './fft/forward';
export { inverseAdd } from './fft/inverse';
export { prepareTwiddles, twiddlesEnd } from './fft/twiddles';

/** Adds the product of the spectra `a` and `b` to `sum`. */
export function multiplyAdd(sum: usize, a: usize, b: usize, bins: usize): void {
  for (const end = sum + (bins << 3); sum < end; sum += CELL_BYTES) {
    const aRe = v128.load(a);
    const aIm = v128.load(a, 16);
    const bRe = v128.load(b);
    const bIm = v128.load(b, 16);
    const re = inline.always(differenceOfProducts(aRe, bRe, aIm, bIm));
    const im = inline.always(sumOfProducts(aRe, bIm, aIm, bRe));
    v128.store(sum, f32x4.add(v128.load(sum), re));
    v128.store(sum, f32x4.add(v128.load(sum, 16), im), 16);
    a += CELL_BYTES;
    b += CELL_BYTES;
  }
}

/** The squared magnitude at (`step` + 1/2) / (2 `bins`) cycles a sample. */
export function powerAt(spectrum: usize, step: usize, bins: usize): f64 {
  // Bin j is at (j + 1/4) / bins, and the upper half of them mirror the odd steps.
  let bin = step & 1 ? bins - 1 - (step >> 1) : step >> 1;
  let place: usize = 0;
  for (let rest = bins; rest > 1; rest >>= 2, bin >>= 2) place = (place << 2) | (bin & 3);
  // Each four cells are stored transposed.
  const at = spectrum + ((place >> 4) << 7) + (place & 3) * CELL_BYTES + (place & 12);
  const re = <f64>load<f32>(at);
  const im = <f64>load<f32>(at, 16);
  return re * re + im * im;
}

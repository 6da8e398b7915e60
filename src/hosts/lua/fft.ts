/** The forward transform, in place, unscaled and in natural order. The length is a power of two. */
export function fft(real: Float64Array, imaginary: Float64Array): void {
  const size = real.length;
  for (let i = 1, reversed = 0; i < size; i++) {
    let bit = size >> 1;
    for (; reversed & bit; bit >>= 1) reversed ^= bit;
    reversed |= bit;
    if (i >= reversed) continue;
    for (const part of [real, imaginary]) [part[i], part[reversed]] = [part[reversed], part[i]];
  }
  for (let span = 1; span < size; span *= 2) {
    for (let k = 0; k < span; k++) {
      const [cosine, sine] = [Math.cos((Math.PI * k) / span), -Math.sin((Math.PI * k) / span)];
      for (let even = k, odd = k + span; even < size; even += 2 * span, odd += 2 * span) {
        const re = real[odd] * cosine - imaginary[odd] * sine;
        const im = real[odd] * sine + imaginary[odd] * cosine;
        real[odd] = real[even] - re;
        imaginary[odd] = imaginary[even] - im;
        real[even] += re;
        imaginary[even] += im;
      }
    }
  }
}

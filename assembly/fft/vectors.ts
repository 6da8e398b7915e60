/** A spectrum is a row of cells: the real parts of four bins, then their imaginary parts. */
export const CELL_BYTES: usize = 32;

/** A part of a spectrum this long fits any first-level cache. */
export const CACHED_BYTES: usize = 8192;

/** a b + c d */
export function sumOfProducts(a: v128, b: v128, c: v128, d: v128): v128 {
  return f32x4.add(f32x4.mul(a, b), f32x4.mul(c, d));
}

/** a b - c d */
export function differenceOfProducts(a: v128, b: v128, c: v128, d: v128): v128 {
  return f32x4.sub(f32x4.mul(a, b), f32x4.mul(c, d));
}

/** Transposes the 4 by 4 matrix whose rows are the vectors at `at` and in the next three cells. */
export function transpose(at: usize): void {
  const a = v128.load(at);
  const b = v128.load(at, 32);
  const c = v128.load(at, 64);
  const d = v128.load(at, 96);
  const abLow = v128.shuffle<f32>(a, b, 0, 4, 1, 5);
  const abHigh = v128.shuffle<f32>(a, b, 2, 6, 3, 7);
  const cdLow = v128.shuffle<f32>(c, d, 0, 4, 1, 5);
  const cdHigh = v128.shuffle<f32>(c, d, 2, 6, 3, 7);
  v128.store(at, v128.shuffle<f64>(abLow, cdLow, 0, 2));
  v128.store(at, v128.shuffle<f64>(abLow, cdLow, 1, 3), 32);
  v128.store(at, v128.shuffle<f64>(abHigh, cdHigh, 0, 2), 64);
  v128.store(at, v128.shuffle<f64>(abHigh, cdHigh, 1, 3), 96);
}

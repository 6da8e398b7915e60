// The inner loops of ITU-R BS.1770. The callers lay out the memory: src/dsp/k-weighted-meter.ts and
// src/loudness/true-peak.ts.

/** A state below this is zeroed, because arithmetic on denormal numbers is very slow. */
const SILENT = 1e-30;

function settled(state: v128): v128 {
  return v128.and(state, f64x2.gt(f64x2.abs(state), f64x2.splat(SILENT)));
}

/**
 * K-weights two float32 channels, and returns their weighted sum of squares. `filter` holds seven
 * f64 coefficients: the shelf's b0, b1, b2, a1 and a2, then the high-pass's a1 and a2. `pair` holds
 * five f64x2: the two channels' weights, then four states.
 */
export function energy(filter: usize, pair: usize, left: usize, right: usize, frames: usize): f64 {
  const b0 = v128.load64_splat(filter);
  const b1 = v128.load64_splat(filter, 8);
  const b2 = v128.load64_splat(filter, 16);
  const a1 = v128.load64_splat(filter, 24);
  const a2 = v128.load64_splat(filter, 32);
  const c1 = v128.load64_splat(filter, 40);
  const c2 = v128.load64_splat(filter, 48);
  let s1 = v128.load(pair, 16);
  let s2 = v128.load(pair, 32);
  let t1 = v128.load(pair, 48);
  let t2 = v128.load(pair, 64);
  let sum = f64x2.splat(0);
  for (let at: usize = 0; at < frames * 4; at += 4) {
    const x = f64x2.promote_low_f32x4(v128.load32_lane(right + at, v128.load32_zero(left + at), 1));
    const y = f64x2.add(f64x2.mul(b0, x), s1);
    s1 = f64x2.sub(f64x2.add(f64x2.mul(b1, x), s2), f64x2.mul(a1, y));
    s2 = f64x2.sub(f64x2.mul(b2, x), f64x2.mul(a2, y));
    // The high-pass's numerator is 1, -2, 1.
    const z = f64x2.add(y, t1);
    t1 = f64x2.sub(f64x2.sub(t2, f64x2.add(y, y)), f64x2.mul(c1, z));
    t2 = f64x2.sub(y, f64x2.mul(c2, z));
    sum = f64x2.add(sum, f64x2.mul(z, z));
  }
  v128.store(pair, settled(s1), 16);
  v128.store(pair, settled(s2), 32);
  v128.store(pair, settled(t1), 48);
  v128.store(pair, settled(t2), 64);
  sum = f64x2.mul(sum, v128.load(pair));
  return f64x2.extract_lane(sum, 0) + f64x2.extract_lane(sum, 1);
}

/**
 * Returns the largest magnitude of `samples` oversampled four times, over `windows` (a multiple of
 * four) windows of `2 * pairs` samples. The filters of the first and third quarter mirror each
 * other, so one even and one odd part give both. For each pair of samples, from the outside in,
 * `taps` holds three f32x4: the taps of the half, of the even part and of the odd part.
 */
export function peak(taps: usize, pairs: usize, samples: usize, windows: usize): f32 {
  let most = f32x4.splat(0);
  for (let at = samples; at < samples + windows * 4; at += 16) {
    let half = f32x4.splat(0);
    let even = half;
    let odd = half;
    let tap = taps;
    for (let early = at, late = at + pairs * 8 - 4; early < late; early += 4, late -= 4) {
      const a = v128.load(early);
      const b = v128.load(late);
      const sum = f32x4.add(a, b);
      half = f32x4.add(half, f32x4.mul(sum, v128.load(tap)));
      even = f32x4.add(even, f32x4.mul(sum, v128.load(tap, 16)));
      odd = f32x4.add(odd, f32x4.mul(f32x4.sub(a, b), v128.load(tap, 32)));
      tap += 48;
    }
    const quarters = f32x4.add(f32x4.abs(even), f32x4.abs(odd));
    const sample = f32x4.abs(v128.load(at + pairs * 4));
    most = f32x4.pmax(most, f32x4.pmax(sample, f32x4.pmax(f32x4.abs(half), quarters)));
  }
  return max(
    max(f32x4.extract_lane(most, 0), f32x4.extract_lane(most, 1)),
    max(f32x4.extract_lane(most, 2), f32x4.extract_lane(most, 3)),
  );
}

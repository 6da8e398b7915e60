// SIMD operations on arrays of float32 samples. Lengths are in bytes.

/**
 * Returns the largest magnitude, or NaN if any sample is. Unsigned floats sort as their bits do.
 */
export function peak(at: usize, bytes: usize): f32 {
  const end = at + bytes;
  const magnitude = i32x4.splat(0x7fffffff);
  let even = i32x4.splat(0);
  let odd = even;
  for (; at + 32 <= end; at += 32) {
    even = i32x4.max_s(even, v128.and(v128.load(at), magnitude));
    odd = i32x4.max_s(odd, v128.and(v128.load(at, 16), magnitude));
  }
  even = i32x4.max_s(even, odd);
  let most = max(
    max(i32x4.extract_lane(even, 0), i32x4.extract_lane(even, 1)),
    max(i32x4.extract_lane(even, 2), i32x4.extract_lane(even, 3)),
  );
  for (; at < end; at += 4) most = max(most, load<i32>(at) & 0x7fffffff);
  return reinterpret<f32>(most);
}

/** Interleaves two channels. It may read and write up to three frames past the end. */
export function interleave(left: usize, right: usize, out: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16) {
    const lefts = v128.load(left + at);
    const rights = v128.load(right + at);
    v128.store(out + 2 * at, v128.shuffle<f32>(lefts, rights, 0, 4, 1, 5));
    v128.store(out + 2 * at, v128.shuffle<f32>(lefts, rights, 2, 6, 3, 7), 16);
  }
}

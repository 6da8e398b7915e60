// Converts decoded subframes to each channel's floats, in place.

/** The channel assignments past those of 1 to 8 independent channels. The last is mid and side. */
export const LEFT_SIDE = 8;
export const SIDE_RIGHT = 9;

export function joinStereo(left: usize, right: usize, frames: i32, assignment: i32): void {
  for (const end = left + 4 * frames; left < end; left += 16, right += 16) {
    const first = v128.load(left);
    const second = v128.load(right);
    if (assignment === LEFT_SIDE) {
      v128.store(right, i32x4.sub(first, second));
    } else if (assignment === SIDE_RIGHT) {
      v128.store(left, i32x4.add(first, second));
    } else {
      const rightSamples = i32x4.sub(first, i32x4.shr_s(second, 1));
      v128.store(left, i32x4.add(rightSamples, second));
      v128.store(right, rightSamples);
    }
  }
}

/** Undoes joint stereo when the side channel is stored separately, in 64 bits. */
export function joinWideStereo(
  left: usize,
  right: usize,
  sides: usize,
  frames: i32,
  assignment: i32,
): void {
  for (const end = left + 4 * frames; left < end; left += 4, right += 4, sides += 8) {
    const side = load<i64>(sides);
    if (assignment !== SIDE_RIGHT) {
      store<i32>(right, load<i32>(left) - <i32>(assignment === LEFT_SIDE ? side : side >> 1));
    }
    store<i32>(left, load<i32>(right) + <i32>side);
  }
}

export function toFloats(at: usize, frames: i32, bits: i32): void {
  const scale = f32x4.splat(<f32>1 / <f32>((<i64>1) << (bits - 1)));
  for (const end = at + 4 * frames; at < end; at += 16) {
    v128.store(at, f32x4.mul(f32x4.convert_i32x4_s(v128.load(at)), scale));
  }
}

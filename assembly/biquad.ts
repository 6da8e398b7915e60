// Biquad sections in transposed direct form II, on two channels at once: every value is an f64x2.
// The caller, src/dsp/biquad-cascade.ts, lays out the memory.

// A section: five coefficients, two states, and what a glide adds to each coefficient a frame.
const B0 = 0;
const B1 = 16;
const B2 = 32;
const A1 = 48;
const A2 = 64;
const S1 = 80;
const S2 = 96;
const STEPS = 112;
const SECTION_BYTES = 192;

/** The most sections in one pass: their states must fit in sixteen vector registers. */
const PASS_SECTIONS = 5;

/** Interleaves two float32 channels into `work`, rounding `frames` up to an even number. */
export function widen(left: usize, right: usize, work: usize, frames: usize): void {
  for (let at: usize = 0; at < frames * 4; at += 8) {
    const l = f64x2.promote_low_f32x4(v128.load64_zero(left + at));
    const r = f64x2.promote_low_f32x4(v128.load64_zero(right + at));
    v128.store(work + at * 4, v128.shuffle<f64>(l, r, 0, 2));
    v128.store(work + at * 4, v128.shuffle<f64>(l, r, 1, 3), 16);
  }
}

/** The reverse of `widen`, for exactly `frames`. */
export function narrow(left: usize, right: usize, work: usize, frames: usize): void {
  for (let at: usize = 0; at < frames * 4; at += 4) {
    const pair = f32x4.demote_f64x2_zero(v128.load(work + at * 4));
    v128.store32_lane(left + at, pair, 0);
    v128.store32_lane(right + at, pair, 1);
  }
}

function output(section: usize, x: v128, s1: v128): v128 {
  return f64x2.add(f64x2.mul(v128.load(section, B0), x), s1);
}

function firstState(section: usize, x: v128, y: v128, s2: v128): v128 {
  const forward = f64x2.add(f64x2.mul(v128.load(section, B1), x), s2);
  return f64x2.sub(forward, f64x2.mul(v128.load(section, A1), y));
}

function secondState(section: usize, x: v128, y: v128): v128 {
  return f64x2.sub(f64x2.mul(v128.load(section, B2), x), f64x2.mul(v128.load(section, A2), y));
}

/** Runs several sections in one loop, since a single one leaves the CPU waiting on its feedback. */
function pass(p: usize, count: i32, work: usize, end: usize): void {
  const q = p + SECTION_BYTES;
  const r = q + SECTION_BYTES;
  const s = r + SECTION_BYTES;
  const t = s + SECTION_BYTES;
  let p1 = v128.load(p, S1);
  let p2 = v128.load(p, S2);
  let q1 = v128.load(q, S1);
  let q2 = v128.load(q, S2);
  let r1 = v128.load(r, S1);
  let r2 = v128.load(r, S2);
  let s1 = v128.load(s, S1);
  let s2 = v128.load(s, S2);
  let t1 = v128.load(t, S1);
  let t2 = v128.load(t, S2);
  for (let at = work; at < end; at += 16) {
    let x = v128.load(at);
    let y = inline.always(output(p, x, p1));
    p1 = inline.always(firstState(p, x, y, p2));
    p2 = inline.always(secondState(p, x, y));
    if (count > 1) {
      x = y;
      y = inline.always(output(q, x, q1));
      q1 = inline.always(firstState(q, x, y, q2));
      q2 = inline.always(secondState(q, x, y));
    }
    if (count > 2) {
      x = y;
      y = inline.always(output(r, x, r1));
      r1 = inline.always(firstState(r, x, y, r2));
      r2 = inline.always(secondState(r, x, y));
    }
    if (count > 3) {
      x = y;
      y = inline.always(output(s, x, s1));
      s1 = inline.always(firstState(s, x, y, s2));
      s2 = inline.always(secondState(s, x, y));
    }
    if (count > 4) {
      x = y;
      y = inline.always(output(t, x, t1));
      t1 = inline.always(firstState(t, x, y, t2));
      t2 = inline.always(secondState(t, x, y));
    }
    v128.store(at, y);
  }
  keep(p, p1, p2);
  keep(q, q1, q2);
  keep(r, r1, r2);
  keep(s, s1, s2);
  keep(t, t1, t2);
}

function keep(section: usize, s1: v128, s2: v128): void {
  v128.store(section, s1, S1);
  v128.store(section, s2, S2);
}

/** Filters `work` in place. Memory must reach four sections past the last. */
export function filter(sections: usize, count: i32, work: usize, frames: usize): void {
  const end = work + frames * 16;
  for (let done = 0; done < count; done += PASS_SECTIONS) {
    const first = sections + done * SECTION_BYTES;
    // A constant count compiles to a loop with no branches.
    if (count - done >= PASS_SECTIONS) inline.always(pass(first, PASS_SECTIONS, work, end));
    else pass(first, count - done, work, end);
  }
}

/** Filters like `filter`, but moves every coefficient one step before each frame. */
export function glide(sections: usize, count: i32, work: usize, frames: usize): void {
  for (let frame: usize = 0; frame < frames; frame++) {
    for (let index = 0; index < count; index++) {
      const section = sections + index * SECTION_BYTES;
      for (let at = section + B0; at <= section + A2; at += 16) {
        v128.store(at, f64x2.add(v128.load(at), v128.load(at, STEPS)));
      }
    }
    filter(sections, count, work + frame * 16, 1);
  }
}

/** Zeroes the states that have fallen to `level`. Returns whether all have. */
export function settle(sections: usize, count: i32, level: f64): bool {
  let ringing = f64x2.splat(0);
  for (let index = 0; index < count; index++) {
    const section = sections + index * SECTION_BYTES;
    const s1 = v128.load(section, S1);
    const s2 = v128.load(section, S2);
    const alive = f64x2.gt(f64x2.add(f64x2.abs(s1), f64x2.abs(s2)), f64x2.splat(level));
    keep(section, v128.and(s1, alive), v128.and(s2, alive));
    ringing = v128.or(ringing, alive);
  }
  return !v128.any_true(ringing);
}

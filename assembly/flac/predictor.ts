// Turns residuals into samples, in place, by adding what the samples before each one predict.

export const MAX_ORDER = 32;
/** The coefficients as i32, starting with the latest sample's. Those past the order must be 0. */
export const COEFFICIENTS = memory.data(4 * MAX_ORDER, 16);

/** The highest order of the streamable subset at up to 48 kHz. */
const MAX_UNROLLED = 12;

function coefficient<Sum>(index: i32): Sum {
  return <Sum>load<i32>(index << 2, COEFFICIENTS);
}

/** Inlined with a constant, even `order`, it keeps only the terms that it needs. */
function unrolled<Sum extends number>(at: usize, to: usize, shift: Sum, order: i32): void {
  const c0 = coefficient<Sum>(0);
  const c1 = coefficient<Sum>(1);
  const c2 = coefficient<Sum>(2);
  const c3 = coefficient<Sum>(3);
  const c4 = coefficient<Sum>(4);
  const c5 = coefficient<Sum>(5);
  const c6 = coefficient<Sum>(6);
  const c7 = coefficient<Sum>(7);
  const c8 = coefficient<Sum>(8);
  const c9 = coefficient<Sum>(9);
  const c10 = coefficient<Sum>(10);
  const c11 = coefficient<Sum>(11);
  let latest = load<i32>(at - 4);
  let before = load<i32>(at - 8);
  // Offsets cannot be negative, so `past` runs 12 samples behind.
  for (let past = at - 48, end = to - 48; past < end; past += 4) {
    let sum = <Sum>0;
    if (order > 10) sum += c11 * <Sum>load<i32>(past, 0) + c10 * <Sum>load<i32>(past, 4);
    if (order > 8) sum += c9 * <Sum>load<i32>(past, 8) + c8 * <Sum>load<i32>(past, 12);
    if (order > 6) sum += c7 * <Sum>load<i32>(past, 16) + c6 * <Sum>load<i32>(past, 20);
    if (order > 4) sum += c5 * <Sum>load<i32>(past, 24) + c4 * <Sum>load<i32>(past, 28);
    if (order > 2) sum += c3 * <Sum>load<i32>(past, 32) + c2 * <Sum>load<i32>(past, 36);
    sum += c1 * <Sum>before;
    before = latest;
    latest = load<i32>(past, 48) + <i32>((sum + c0 * <Sum>latest) >> shift);
    store<i32>(past, latest, 48);
  }
}

function anyOrder<Sample, Sum extends number>(at: usize, to: usize, shift: Sum, order: i32): void {
  for (; at < to; at += sizeof<Sample>()) {
    let sum = <Sum>0;
    for (let i = order - 1, past = at - order * sizeof<Sample>(); i >= 0; i--) {
      sum += coefficient<Sum>(i) * <Sum>load<Sample>(past);
      past += sizeof<Sample>();
    }
    store<Sample>(at, <Sample>(<Sum>load<Sample>(at) + (sum >> shift)));
  }
}

function byOrder<Sum extends number>(at: usize, to: usize, shift: Sum, order: i32): void {
  if (order <= 2) inline.always(unrolled<Sum>(at, to, shift, 2));
  else if (order <= 4) inline.always(unrolled<Sum>(at, to, shift, 4));
  else if (order <= 6) inline.always(unrolled<Sum>(at, to, shift, 6));
  else if (order <= 8) inline.always(unrolled<Sum>(at, to, shift, 8));
  else if (order <= 10) inline.always(unrolled<Sum>(at, to, shift, 10));
  else if (order <= MAX_UNROLLED) inline.always(unrolled<Sum>(at, to, shift, MAX_UNROLLED));
  else anyOrder<i32, Sum>(at, to, shift, order);
}

/** Restores the samples from `at` to `to`, given the `order` samples before `at`. */
export function predict<Sample>(at: usize, to: usize, order: i32, shift: i32, bits: i32): void {
  let weight: i64 = 0;
  for (let i = 0; i < order; i++) weight += abs(coefficient<i64>(i));
  // With no shift, a sum that wraps still gives the right sample.
  const fits32 = shift === 0 || weight << (bits - 1) <= i32.MAX_VALUE;
  if (sizeof<Sample>() === 8) anyOrder<i64, i64>(at, to, shift, order);
  else if (fits32) byOrder<i32>(at, to, shift, order);
  else byOrder<i64>(at, to, shift, order);
}

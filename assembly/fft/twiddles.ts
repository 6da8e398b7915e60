// The transform reduces a polynomial modulo x^n - i by a tree of splits: a node's x^n - r^4 has
// the four factors x^(n/4) - r i^k. The tree is the same for every n, so one table serves all.

/** The root's node number, chosen so that each four siblings fill one vector. */
export const ROOT: usize = 3;

/** The size of four siblings' twiddles: the real and imaginary vectors of r, r^2 and r^3. */
const GROUP_BYTES: usize = 96;

/** The table's address, past the constants that the compiler keeps at the start of memory. */
const TABLE: usize = 4096;

export function firstChild(node: usize): usize {
  return (node - 2) << 2;
}

/** The address of the real part of a node's r. */
export function twiddleOf(node: usize): usize {
  return TABLE + (node >> 2) * GROUP_BYTES + ((node & 3) << 2);
}

function fill(node: usize, angle: f64, bins: usize): void {
  const at = twiddleOf(node);
  const re = Math.cos(angle);
  const im = Math.sin(angle);
  const re2 = re * re - im * im;
  const im2 = 2 * re * im;
  store<f32>(at, <f32>re);
  store<f32>(at, <f32>im, 16);
  store<f32>(at, <f32>re2, 32);
  store<f32>(at, <f32>im2, 48);
  store<f32>(at, <f32>(re2 * re - im2 * im), 64);
  store<f32>(at, <f32>(re2 * im + im2 * re), 80);
  if (bins === 4) return;
  for (let k: usize = 0; k < 4; k++) {
    fill(firstChild(node) + k, (angle + (<f64>k * Math.PI) / 2) / 4, bins >> 2);
  }
}

/** The first address past the table for transforms of up to `bins`. */
export function twiddlesEnd(bins: usize): usize {
  return TABLE + (bins / 12 + 2) * GROUP_BYTES;
}

export function prepareTwiddles(bins: usize): void {
  fill(ROOT, Math.PI / 8, bins);
}

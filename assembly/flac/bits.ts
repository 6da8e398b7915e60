// Reads bits, most significant first. Reads do not stop at the end of the input, so each loop that
// uses them must check `isOverrun`.

/** The read position, in bits from address 0. */
let position: usize = 0;
let end: usize = 0;

export function startBits(from: usize, to: usize): void {
  position = from << 3;
  end = to << 3;
}

export function isOverrun(): bool {
  return position > end;
}

/** Returns the address of the first byte that is wholly unread. */
export function alignedAddress(): usize {
  return (position + 7) >> 3;
}

/** Loads 64 big-endian bits. A vector shuffle is WebAssembly's only way to swap bytes. */
function loadBigEndian(address: usize): u64 {
  const bytes = v128.load64_zero(address);
  const swapped = i8x16.shuffle(bytes, bytes, 7, 6, 5, 4, 3, 2, 1, 0, 15, 14, 13, 12, 11, 10, 9, 8);
  return i64x2.extract_lane(swapped, 0);
}

/** Returns at least the next 57 bits, aligned to the top, without consuming them. */
function peek(): u64 {
  return inline.always(loadBigEndian(position >> 3)) << (position & 7);
}

/** Reads an unsigned number of 1 to 32 bits. */
export function readUnsigned(count: i32): i32 {
  const value = peek() >> (64 - count);
  position += count;
  return <i32>value;
}

/** Reads a signed number of 0 to 33 bits. */
export function readSigned(count: i32): i64 {
  const value = <i64>peek() >> (64 - count);
  position += count;
  return count === 0 ? 0 : value;
}

/** Reads a unary code: the number of 0 bits before the next 1 bit. */
export function readUnary(): i32 {
  const from = position;
  while (position <= end) {
    const zeros = <i32>clz(peek());
    if (zeros < 56) {
      position += zeros + 1;
      break;
    }
    position += 56;
  }
  return <i32>(position - from - 1);
}

/** Fills `at` to `to` with numbers of `count` bits each. */
export function readPlain<Sample>(at: usize, to: usize, count: i32): void {
  for (; at < to && position <= end; at += sizeof<Sample>()) {
    store<Sample>(at, <Sample>readSigned(count));
  }
}

function unfold(folded: u32): i32 {
  return <i32>(folded >> 1) ^ -(<i32>(folded & 1));
}

/**
 * Reads Rice codes two at a time while a pair fits in 56 bits, and returns where it stopped. The
 * address of each load is known an iteration ahead, so decoding never waits for memory.
 */
function readRicePairs<Sample>(at: usize, to: usize, parameter: u64): usize {
  const lastLoad = (end >> 3) + 8;
  const lowBits = 63 - parameter;
  const shortest = parameter + 1;
  let next = (position >> 3) + 7;
  let held = <u64>(56 - (position & 7));
  let cache = peek();
  for (to -= sizeof<Sample>(); at < to && next <= lastLoad; at += 2 * sizeof<Sample>()) {
    cache |= inline.always(loadBigEndian(next)) >> held;
    next += <usize>((63 - held) >> 3);
    held |= 56;
    const zerosA = clz(cache);
    const rest = cache << (zerosA + shortest);
    const zerosB = clz(rest);
    const used = zerosA + zerosB + 2 * shortest;
    if (used > held) break;
    // The terminating 1 bit is read with the low bits, so one is subtracted from the zero count.
    const a = ((zerosA - 1) << parameter) + ((cache << zerosA) >> lowBits);
    const b = ((zerosB - 1) << parameter) + ((rest << zerosB) >> lowBits);
    store<Sample>(at, <Sample>inline.always(unfold(<u32>a)));
    store<Sample>(at, <Sample>inline.always(unfold(<u32>b)), sizeof<Sample>());
    cache = rest << (zerosB + shortest);
    held -= used;
  }
  position = (next << 3) - <usize>held;
  return at;
}

/** Fills `at` to `to` with Rice-coded numbers. */
export function readRice<Sample>(at: usize, to: usize, parameter: i32): void {
  while (position <= end) {
    at = readRicePairs<Sample>(at, to, parameter);
    if (at >= to) return;
    const high = readUnary() << parameter;
    store<Sample>(at, <Sample>unfold(parameter > 0 ? high | readUnsigned(parameter) : high));
    at += sizeof<Sample>();
  }
}

// Writes valid FLAC by seeded choice among all that RFC 9639 allows, most of which no encoder uses.
// It packs nothing well, and the tests have the flac tool judge what it writes.
const FIXED = [[], [1], [2, -1], [3, -3, 1], [4, -6, 4, -1]];

/** Gives a function that returns whole numbers below its argument. */
export function dice(seed) {
  let state = Math.imul(seed, 0x9e3779b1);
  return (count) => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    return Math.floor(((state >>> 0) / 2 ** 32) * count);
  };
}

const field = (value, bits) =>
  bits === 0 ? '' : BigInt.asUintN(bits, BigInt(value)).toString(2).padStart(bits, '0');
const toBytes = (text) =>
  Buffer.from(text.match(/.{1,8}/g).map((byte) => Number.parseInt(byte.padEnd(8, '0'), 2)));
const widthOf = (values) =>
  values.reduce((most, v) => Math.max(most, v && (v < 0 ? -v - 1 : v).toString(2).length + 1), 0);

function withCrc(bytes, bits, polynomial) {
  let crc = 0;
  for (const byte of bytes) {
    crc ^= byte << (bits - 8);
    for (let i = 0; i < 8; i++) crc = (crc << 1) ^ (crc >> (bits - 1) ? polynomial : 0);
  }
  return Buffer.concat([bytes, toBytes(field(crc, bits))]);
}

function codedNumber(number) {
  if (number < 128) return field(number, 8);
  const count = Math.ceil((number.toString(2).length - 1) / 5);
  const [first, ...rest] = field(number, 6 * count).match(/.{6}/g);
  return `${'1'.repeat(count)}0${first.slice(count - 1)}10${rest.join('10')}`;
}

function partition(values, parameterBits, roll) {
  const width = widthOf(values);
  const escapeCode = 2 ** parameterBits - 1;
  const parameter = Math.max(0, width - roll(8));
  if (width < 32 && (parameter >= escapeCode || roll(4) === 0)) {
    const plain = values.map((value) => field(value, width));
    return field(escapeCode, parameterBits) + field(width, 5) + plain.join('');
  }
  const codes = values.map((value) => {
    const folded = value < 0 ? -2 * value - 1 : 2 * value;
    return `${'0'.repeat(Math.floor(folded / 2 ** parameter))}1${field(folded, parameter)}`;
  });
  return field(parameter, parameterBits) + codes.join('');
}

function residualBits(residuals, frames, roll) {
  const order = frames - residuals.length;
  const method = roll(2);
  let split = roll(6);
  while (split > 0 && (frames % 2 ** split !== 0 || frames >> split <= order)) split--;
  const length = frames >> split;
  const parts = Array.from({ length: 2 ** split }, (_, i) =>
    residuals.slice(Math.max(0, i * length - order), (i + 1) * length - order),
  );
  const coded = parts.map((part) => partition(part, 4 + method, roll));
  return field(method, 2) + field(split, 4) + coded.join('');
}

function predictor(roll) {
  if (roll(3) === 0) {
    const coefficients = FIXED[roll(5)];
    return { type: 8 + coefficients.length, coefficients, shift: 0, text: '' };
  }
  const precision = 2 + roll(14);
  const shift = Math.min(15, precision - 2 + roll(4));
  const length = 1 + roll(roll(3) ? 12 : 32);
  const coefficients = Array.from({ length }, () => roll(2 ** precision) - 2 ** (precision - 1));
  const coded = coefficients.map((value) => field(value, precision)).join('');
  const text = field(precision - 1, 4) + field(shift, 5) + coded;
  return { type: 31 + length, coefficients, shift, text };
}

function subframe(whole, depth, roll) {
  let wasted = 0;
  while (wasted < depth - 1 && whole.every((value) => value % 2 ** (wasted + 1) === 0)) wasted++;
  const samples = whole.map((value) => value / 2 ** wasted);
  const head = (type) => field(type, 7) + (wasted ? `1${'0'.repeat(wasted - 1)}1` : '0');
  const plain = (values) => values.map((value) => field(value, depth - wasted)).join('');
  if (samples.every((value) => value === samples[0]) && roll(2)) {
    return head(0) + plain([samples[0]]);
  }
  const { type, coefficients, shift, text } = predictor(roll);
  const order = coefficients.length;
  const residuals = samples.slice(order).map((value, i) => {
    const sum = coefficients.reduce((total, c, j) => total + c * samples[i + order - 1 - j], 0);
    return value - Math.floor(sum / 2 ** shift);
  });
  if (order >= samples.length || widthOf(residuals) > 31 || roll(10) === 0) {
    return head(1) + plain(samples);
  }
  const warmUp = plain(samples.slice(0, order));
  return head(type) + warmUp + text + residualBits(residuals, samples.length, roll);
}

function block(channels, { bits, number, isFlagged }, roll) {
  const [left, right] = channels;
  const joint = channels.length === 2 ? roll(4) : 0;
  const side = joint && left.map((value, i) => value - right[i]);
  const mid = joint && left.map((value, i) => Math.floor((value + right[i]) / 2));
  const coded = [channels, [left, side], [side, right], [mid, side]][joint];
  const rate = [
    [0, ''],
    [10, ''],
    [12, field(48, 8)],
    [13, field(48_000, 16)],
    [14, field(4800, 16)],
  ][roll(5)];
  const sizeBits = left.length > 256 ? 16 : 8;
  const header = [
    field(0xfff8 + isFlagged, 16) + field(5 + sizeBits / 8, 4) + field(rate[0], 4),
    field(joint ? 7 + joint : channels.length - 1, 4) + field(0, 4),
    codedNumber(number) + field(left.length - 1, sizeBits) + rate[1],
  ];
  const body = coded.map((samples) => subframe(samples, bits + (samples === side), roll));
  const parts = [withCrc(toBytes(header.join('')), 8, 0x107), toBytes(body.join(''))];
  return withCrc(Buffer.concat(parts), 16, 0x18005);
}

/** Silence, a constant, a slow wave or noise, at any level, perhaps with its low bits unused. */
function passage(length, bits, roll) {
  const step = 2 ** (roll(3) ? 0 : roll(bits - 1));
  const peak = Math.max(1, 2 ** (roll(2) ? bits - 1 : roll(bits)) / step);
  const any = () => roll(2 * peak) - peak;
  const constant = any();
  const phase = roll(7);
  const wave = (i) => Math.floor((peak - 1) * Math.sin(phase + i / 40));
  const shape = [() => 0, () => constant, wave, wave, any, any][roll(6)];
  return Array.from({ length }, (_, i) => shape(i) * step);
}

/** A 48 kHz stream with blocks of the `sizes` given: its `head`, `blocks`, and all as `bytes`. */
export function writeFlac({ seed, bits, channels, sizes, isFlagged = true, firstFrame = 0 }) {
  const roll = dice(seed);
  let frames = 0;
  const blocks = sizes.map((size) => {
    const samples = Array.from({ length: channels }, () => passage(size, bits, roll));
    frames += size;
    return block(samples, { bits, number: firstFrame + frames - size, isFlagged }, roll);
  });
  const info = [
    field(0x80000022, 32) + field(16, 16) + field(65_535, 16) + field(0, 48),
    field(48_000, 20) + field(channels - 1, 3) + field(bits - 1, 5) + field(frames, 36),
  ];
  const head = Buffer.concat([Buffer.from('fLaC'), toBytes(info.join('')), Buffer.alloc(16)]);
  return { head, blocks, bytes: Buffer.concat([head, ...blocks]) };
}

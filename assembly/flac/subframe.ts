// Decodes one channel of one frame. Each function returns false for invalid data.
import { isOverrun, readPlain, readRice, readSigned, readUnary, readUnsigned } from './bits';
import { COEFFICIENTS, MAX_ORDER, predict } from './predictor';

const CONSTANT = 0;
const VERBATIM = 1;
const FIRST_FIXED = 8;
const LAST_FIXED = 12;
const FIRST_LINEAR = 32;

function readResiduals<Sample>(samples: usize, frames: i32, order: i32): bool {
  const method = readUnsigned(2);
  const partitionOrder = readUnsigned(4);
  const length = frames >> partitionOrder;
  if (method > 1 || length << partitionOrder !== frames || length < order) return false;
  const parameterBits = 4 + method;
  const escapeCode = (1 << parameterBits) - 1;
  let at = samples + order * sizeof<Sample>();
  for (let done = length; done <= frames; done += length) {
    if (isOverrun()) return false;
    const to = samples + done * sizeof<Sample>();
    const parameter = readUnsigned(parameterBits);
    if (parameter === escapeCode) readPlain<Sample>(at, to, readUnsigned(5));
    else readRice<Sample>(at, to, parameter);
    at = to;
  }
  return !isOverrun();
}

/** The fixed predictors are rows of Pascal's triangle, with alternating signs. */
function setFixedCoefficients(order: i32): void {
  for (let i = 0, value = order; i < order; i++) {
    store<i32>(i << 2, value, COEFFICIENTS);
    value = (-value * (order - i - 1)) / (i + 2);
  }
}

function readPredicted<Sample>(samples: usize, frames: i32, bits: i32, type: i32): bool {
  const isLinear = type >= FIRST_LINEAR;
  const order = isLinear ? type - FIRST_LINEAR + 1 : type - FIRST_FIXED;
  if (order > frames) return false;
  const predicted = samples + order * sizeof<Sample>();
  readPlain<Sample>(samples, predicted, bits);
  memory.fill(COEFFICIENTS, 0, 4 * MAX_ORDER);
  let shift = 0;
  if (isLinear) {
    const precision = readUnsigned(4) + 1;
    shift = <i32>readSigned(5);
    if (precision === 16 || shift < 0) return false;
    readPlain<i32>(COEFFICIENTS, COEFFICIENTS + 4 * order, precision);
  } else {
    setFixedCoefficients(order);
  }
  if (!readResiduals<Sample>(samples, frames, order)) return false;
  if (order > 0)
    predict<Sample>(predicted, samples + frames * sizeof<Sample>(), order, shift, bits);
  return true;
}

export function readSubframe<Sample extends number>(samples: usize, frames: i32, depth: i32): bool {
  // The bit before the type must be 0, so it is read as the type's highest.
  const type = readUnsigned(7);
  const wastedBits = readUnsigned(1) ? readUnary() + 1 : 0;
  const bits = depth - wastedBits;
  const end = samples + frames * sizeof<Sample>();
  if (bits < 1 || isOverrun()) return false;
  if (type === CONSTANT) {
    const value = <Sample>readSigned(bits);
    for (let at = samples; at < end; at += sizeof<Sample>()) store<Sample>(at, value);
  } else if (type === VERBATIM) {
    readPlain<Sample>(samples, end, bits);
  } else {
    const isFixed = type >= FIRST_FIXED && type <= LAST_FIXED;
    const isLinear = type >= FIRST_LINEAR && type < FIRST_LINEAR + MAX_ORDER;
    if (!(isFixed || isLinear) || !readPredicted<Sample>(samples, frames, bits, type)) return false;
  }
  for (let at = samples; wastedBits > 0 && at < end; at += sizeof<Sample>()) {
    store<Sample>(at, load<Sample>(at) << (<Sample>wastedBits));
  }
  return !isOverrun();
}

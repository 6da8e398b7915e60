/** Converts `frames` samples of one channel, `step` bytes apart, the first at byte `at`. */
type Convert = (
  view: DataView,
  at: number,
  step: number,
  out: Float32Array,
  frames: number,
) => void;

interface Encoding {
  readonly bytes: number;
  readonly convert: Convert;
}

/** One NaN or infinity would permanently silence every recursive filter later in the chain. */
export const finite = (value: number): number => (Number.isFinite(value) ? value : 0);

const unsigned8: Convert = (view, at, step, out, frames) => {
  for (let i = 0; i < frames; i++, at += step) out[i] = (view.getUint8(at) - 128) / 2 ** 7;
};

const signed8: Convert = (view, at, step, out, frames) => {
  for (let i = 0; i < frames; i++, at += step) out[i] = view.getInt8(at) / 2 ** 7;
};

function signed16(little: boolean): Convert {
  return (view, at, step, out, frames) => {
    for (let i = 0; i < frames; i++, at += step) out[i] = view.getInt16(at, little) / 2 ** 15;
  };
}

function signed24(little: boolean): Convert {
  const [high, low] = little ? [1, 0] : [0, 2];
  return (view, at, step, out, frames) => {
    for (let i = 0; i < frames; i++, at += step) {
      out[i] = ((view.getInt16(at + high, little) << 8) | view.getUint8(at + low)) / 2 ** 23;
    }
  };
}

function signed32(little: boolean): Convert {
  return (view, at, step, out, frames) => {
    for (let i = 0; i < frames; i++, at += step) out[i] = view.getInt32(at, little) / 2 ** 31;
  };
}

function float32(little: boolean): Convert {
  return (view, at, step, out, frames) => {
    for (let i = 0; i < frames; i++, at += step) out[i] = finite(view.getFloat32(at, little));
  };
}

function float64(little: boolean): Convert {
  return (view, at, step, out, frames) => {
    for (let i = 0; i < frames; i++, at += step) {
      out[i] = finite(Math.fround(view.getFloat64(at, little)));
    }
  };
}

export const ENCODINGS = {
  u8: { bytes: 1, convert: unsigned8 },
  s8: { bytes: 1, convert: signed8 },
  s16le: { bytes: 2, convert: signed16(true) },
  s16be: { bytes: 2, convert: signed16(false) },
  s24le: { bytes: 3, convert: signed24(true) },
  s24be: { bytes: 3, convert: signed24(false) },
  s32le: { bytes: 4, convert: signed32(true) },
  s32be: { bytes: 4, convert: signed32(false) },
  f32le: { bytes: 4, convert: float32(true) },
  f32be: { bytes: 4, convert: float32(false) },
  f64le: { bytes: 8, convert: float64(true) },
  f64be: { bytes: 8, convert: float64(false) },
} satisfies Record<string, Encoding>;

export type EncodingName = keyof typeof ENCODINGS;

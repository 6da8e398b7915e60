import type { Port } from './descriptor.js';

export const HINT = { toggled: 4, sampleRate: 8, logarithmic: 0x10, integer: 0x20 };
const DEFAULT_MASK = 0x3c0;
/** The default hints that mean a fraction of the range, by their bit value. */
const FRACTIONS: Record<number, number> = { 64: 0, 128: 0.25, 192: 0.5, 256: 0.75, 320: 1 };
const CONSTANTS: Record<number, number> = { 512: 0, 576: 1, 640: 100, 704: 440 };
/** Replaces a bound that a port does not declare. */
const UNBOUNDED = 100_000;
/** Replaces a missing bound of a gain, where one step in a wider range would be deafening. */
const UNBOUNDED_LEVEL = 100;
const LEVEL = /\b(gain|amplitude|volume|level)\b/i;

export const has = ({ hints }: Port, hint: number): boolean => (hints & hint) !== 0;

export interface Range {
  min: number;
  max: number;
}

/** The shortest decimal that a C float cannot tell from `value`. */
export function shortestFloat32(value: number): number {
  for (let digits = 1; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === Math.fround(value)) return short;
  }
  return Number(value.toPrecision(9));
}

export const clamp = (value: number, { min, max }: Range): number =>
  Math.min(max, Math.max(min, value));

function boundsAt(port: Port, sampleRate: number): (number | undefined)[] {
  const factor = has(port, HINT.sampleRate) ? sampleRate : 1;
  return [port.lower, port.upper].map(
    (bound) => bound && shortestFloat32(shortestFloat32(bound) * factor),
  );
}

export function rangeAt(port: Port, sampleRate: number): Range {
  if (has(port, HINT.toggled)) return { min: 0, max: 1 };
  const [lower, upper] = boundsAt(port, sampleRate);
  const far = LEVEL.test(port.name) ? UNBOUNDED_LEVEL : UNBOUNDED;
  const ends = [lower ?? Math.min(0, upper ?? 0) - far, upper ?? Math.max(0, lower ?? 0) + far];
  const [min, max] = ends.sort((a, b) => a - b);
  if (!has(port, HINT.integer)) return { min, max };
  // Adding 0 turns -0 into 0.
  return { min: Math.ceil(min) + 0, max: Math.max(Math.ceil(min), Math.floor(max)) + 0 };
}

/** Rounds and clamps `value` to what the port accepts. */
export function fitted(port: Port, value: number, range: Range): number {
  if (has(port, HINT.toggled)) return value > 0 ? 1 : 0;
  return clamp(has(port, HINT.integer) ? Math.round(value) : value, range);
}

/** Returns the value at a `fraction` of the range, or undefined if a needed bound is missing. */
export function between(port: Port, fraction: number, sampleRate: number): number | undefined {
  const [lower, upper] = boundsAt(port, sampleRate);
  if (fraction === 0 || fraction === 1) return fraction ? upper : lower;
  if (lower === undefined || upper === undefined) return undefined;
  const isGeometric = has(port, HINT.logarithmic) && lower > 0 && upper > 0;
  return isGeometric ? lower * (upper / lower) ** fraction : lower + (upper - lower) * fraction;
}

/** Returns the port's default. Without a default hint, that is the allowed value nearest to 0. */
export function defaultAt(port: Port, sampleRate: number): number {
  const kind = port.hints & DEFAULT_MASK;
  const named = kind in FRACTIONS ? between(port, FRACTIONS[kind], sampleRate) : CONSTANTS[kind];
  const unbounded = has(port, HINT.toggled) ? Math.floor(FRACTIONS[kind] ?? 0) : 0;
  return shortestFloat32(fitted(port, named ?? unbounded, rangeAt(port, sampleRate)));
}

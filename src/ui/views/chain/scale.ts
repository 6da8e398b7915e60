import type { ParamStatus } from '../../../chain-editor/status.js';

/** The parts of a number parameter's declaration that a slider uses. */
type Range = Pick<ParamStatus, 'min' | 'max' | 'step' | 'scale' | 'unit'>;

export type StepSize = 'fine' | 'normal' | 'coarse';

/** The approximate number of key presses that cross a parameter's range. */
const PRESSES = 50;
const LINEAR_STEP_FACTORS = { fine: 0.2, normal: 1, coarse: 5 };
/** The R20 preferred numbers: round values, a sixth of an octave apart. */
const DECADE = [
  1, 1.12, 1.25, 1.4, 1.6, 1.8, 2, 2.24, 2.5, 2.8, 3.15, 3.55, 4, 4.5, 5, 5.6, 6.3, 7.1, 8, 9,
];
/** The unit of a gain factor in LSP's LV2 plugins, and the quietest step above its 0: -60 dB. */
const [GAIN_UNIT, MIN_GAIN] = ['G', 0.001];
const EPSILON = 1e-9;

const tidy = (value: number): number => Number(value.toPrecision(12)) + 0;

/** Rounds to the nearest 1, 2 or 5 times a power of ten. */
function roundSize(size: number): number {
  const power = 10 ** Math.floor(Math.log10(size));
  return power * ([1, 2, 5].find((digit) => size / power < 1.5 * digit) ?? 10);
}

/** Clamps a value to the parameter's range, and snaps it to its step. */
function allowed({ min = 0, max = 1, step }: Range, value: number): number {
  const mostSteps = step ? Math.floor((max - min) / step + EPSILON) : 0;
  const snapped = step ? min + step * Math.min(Math.round((value - min) / step), mostSteps) : value;
  if (snapped <= min) return min;
  return snapped >= max ? max : Math.min(max, Math.max(min, tidy(snapped)));
}

/** Returns a round value near a slider position, which runs from 0 to 1. */
export function valueAt(range: Range, fraction: number): number {
  const { min = 0, max = 1, scale } = range;
  if (fraction <= 0 || fraction >= 1 || min === max)
    return allowed(range, fraction <= 0 ? min : max);
  if (scale === 'log')
    return allowed(range, Number((min * (max / min) ** fraction).toPrecision(3)));
  const size = roundSize((max - min) / PRESSES) * LINEAR_STEP_FACTORS.fine;
  return allowed(range, size * Math.round((min + fraction * (max - min)) / size));
}

function nextMultiple(value: number, size: number, direction: number): number {
  return direction * size * (Math.floor((direction * value) / size + 1e-6) + 1);
}

function nextPreferred(value: number, direction: number, stepSize: StepSize): number {
  const exponent = Math.floor(Math.log10(value * (1 + direction * EPSILON)));
  if (stepSize === 'fine') return nextMultiple(value, 10 ** exponent / 50, direction);
  const digits = [...(stepSize === 'coarse' ? [1, 2, 5] : DECADE), 10];
  const values = digits.map((digit) => digit * 10 ** exponent);
  const isBeyond = (other: number): boolean => direction * (other / value - 1) > EPSILON;
  return (direction > 0 ? values.find(isBeyond) : values.findLast(isBeyond)) ?? value;
}

/** Returns the next round value up (1) or down (-1). Stepping back visits the same values. */
export function nextValue(
  range: Range,
  value: number,
  direction: number,
  stepSize: StepSize,
): number {
  const { min = 0, max = 1, step = 0, scale } = range;
  if (min === max) return min;
  // A gain can run from 0 to 1000, where one linear step up from 1 would be deafening.
  if (range.unit === GAIN_UNIT && min === 0) {
    if (direction < 0 ? value <= MIN_GAIN : value < MIN_GAIN) {
      return direction < 0 ? 0 : allowed(range, MIN_GAIN);
    }
    return allowed(range, nextPreferred(value, direction, stepSize));
  }
  if (step && stepSize === 'fine') return allowed(range, value + direction * step);
  // A range of less than a decade has too few preferred numbers, so it steps linearly.
  const isWide = scale === 'log' && max >= 10 * min;
  const size = roundSize((max - min) / PRESSES) * LINEAR_STEP_FACTORS[stepSize];
  const wanted = isWide
    ? nextPreferred(value, direction, stepSize)
    : nextMultiple(value, size, direction);
  const moved = allowed(range, wanted);
  return moved === value ? allowed(range, value + direction * step) : moved;
}

import type { NumberParam } from '../plugin/index.js';

type Range = Partial<Pick<NumberParam, 'min' | 'max' | 'scale'>>;

/** Where `value` lies in a parameter's range, from 0 to 1. */
export function positionOf({ min = 0, max = 1, scale }: Range, value: number): number {
  const position =
    scale === 'log' ? Math.log(value / min) / Math.log(max / min) : (value - min) / (max - min);
  return Math.min(1, Math.max(0, position || 0));
}

/** The inverse of `positionOf`. */
export function valueAt({ min = 0, max = 1, scale }: Range, position: number): number {
  const value = scale === 'log' ? min * (max / min) ** position : min + position * (max - min);
  return Math.min(max, Math.max(min, value));
}

// Readers of a command's arguments. Each throws the Ack that MPD gives for the same mistake.
import { Ack } from './ack.js';

/** From `start` up to, and not including, `end`. An open range ends at Infinity. */
export interface Range {
  start: number;
  end: number;
}

const MOST = 2 ** 32 - 1;

export function integerOf(text: string, min = -(2 ** 31), max = 2 ** 31 - 1): number {
  if (!/^[-+]?\d+$/.test(text)) throw new Ack('argument', `Integer expected: ${text}`);
  const value = Number(text);
  if (value < min || value > max) throw new Ack('argument', `Number too large: ${text}`);
  return value;
}

export const unsignedOf = (text: string, max = MOST): number => integerOf(text, 0, max);

export function booleanOf(text: string): boolean {
  if (text !== '0' && text !== '1') throw new Ack('argument', `Boolean (0/1) expected: ${text}`);
  return text === '1';
}

export function floatOf(text: string): number {
  const isNumber = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i.test(text);
  if (!isNumber || !Number.isFinite(Number(text)))
    throw new Ack('argument', `Float expected: ${text}`);
  return Number(text);
}

/** Reads `POS`, `START:END` or `START:`. Old clients send -1 for everything. */
export function rangeOf(text: string): Range {
  if (text === '-1') return { start: 0, end: Infinity };
  const [, first, last] = /^([-+]?\d+)(?::([-+]?\d+|))?$/.exec(text) ?? [];
  if (first === undefined) throw new Ack('argument', `Integer or range expected: ${text}`);
  if (text.includes('-')) throw new Ack('argument', `Number is negative: ${text}`);
  const start = unsignedOf(first);
  const end = last === undefined ? start + 1 : last === '' ? Infinity : unsignedOf(last);
  if (end < start) throw new Ack('argument', `Malformed range: ${text}`);
  return { start, end };
}

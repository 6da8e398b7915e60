import { CommandError } from './effect.js';

const MAX_DB = 200;
const HIGHEST_AUDIBLE_HZ = 24_000;

/** Reads a number with a decimal point or comma. `name` identifies the number in a warning. */
export function readNumber(word: string | undefined, name: string): number {
  if (!word) throw new CommandError(`${name} is missing`);
  // When a number has both a comma and a point, the first is the thousands separator.
  const plain = word.replace(/^(\d{1,3})(?:,(\d{3}\.)|\.(\d{3},))/, '$1$2$3').replace(',', '.');
  const value = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i.test(plain) ? Number(plain) : Number.NaN;
  if (!Number.isFinite(value))
    throw new CommandError(`${name} is "${word.slice(0, 20)}", not a number`);
  return value;
}

export function readDb(word: string | undefined): number {
  const db = readNumber(word, 'the gain');
  if (Math.abs(db) > MAX_DB) throw new CommandError(`${db} dB is beyond ±${MAX_DB} dB`);
  return db;
}

/** REW writes 1000 Hz as 1,000 or 1.000, by the user's language; 105.000 can only be 105 Hz. */
export function readHz(word: string | undefined, unit: string | undefined): number {
  const value = readNumber(word, 'Fc');
  if (unit === 'khz') return value * 1000;
  const isGrouped = /^[1-9]\d?[.,]\d{3}$/.test(word ?? '') && value * 1000 <= HIGHEST_AUDIBLE_HZ;
  return isGrouped ? Math.round(value * 1000) : value;
}

/** Splits a command's parameters into lower-case words, separating units from their numbers. */
export function wordsOf(text: string): string[] {
  return text
    .toLowerCase()
    .replace(/[−–]/g, '-')
    .replace(/(fc\s+\d{1,2})[\s'’](?=\d{3}\b|\d{3}hz)/, '$1')
    .replace(/(\d)(k?hz|db|ms|samples)\b/g, '$1 $2')
    .split(/\s+/)
    .filter(Boolean);
}

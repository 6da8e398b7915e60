import { isRecord } from '../system/checks.js';
import { UsageError } from '../system/errors.js';
import { type Entry, RAW_FORMATS } from '../tags/entry.js';

const TEXTS = ['path', 'title', 'artist', 'album', 'albumArtist', 'genre', 'composer'];
const NUMBERS = ['disc', 'track', 'year'];
const TIMES = ['start', 'end', 'duration', 'gapBefore', 'gapAfter'];
const GAINS = ['trackDb', 'trackPeak', 'albumDb', 'albumPeak'];

function fits(key: string, value: unknown): boolean | undefined {
  if (TEXTS.includes(key)) return typeof value === 'string';
  if (TIMES.includes(key) || NUMBERS.includes(key))
    return Number.isFinite(value) && Number(value) >= 0;
  if (key === 'gainDb') return Number.isFinite(value) && Number(value) <= 120;
  if (key === 'missing' || key === 'hasEmphasis') return typeof value === 'boolean';
  if (key === 'rawFormat') return RAW_FORMATS.some((format) => format === value);
  if (key !== 'replayGain') return undefined;
  return isRecord(value) && GAINS.every((name) => Number.isFinite(value[name] ?? 0));
}

/** Validates an entry that came from JSON. Nulls and unknown keys are dropped. */
export function checkedEntry(given: unknown): Entry {
  if (!isRecord(given) || !given.path) throw new UsageError('an entry needs a path');
  const entry: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(given)) {
    const isGood = value === null || value === undefined ? undefined : fits(key, value);
    if (isGood === false)
      throw new UsageError(`an entry's ${key} cannot be ${JSON.stringify(value)}`);
    if (isGood) entry[key] = value;
  }
  return entry as unknown as Entry;
}

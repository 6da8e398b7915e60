import { CommandError, type CurvePoint } from './effect.js';
import { readDb, readNumber, wordsOf } from './numbers.js';

const MAX_POINTS = 10_000;

/** The points of a GraphicEQ line, `hz db; hz db; …`, by rising frequency. */
export function readCurve(text: string): CurvePoint[] {
  const pairs = text.split(';').filter((pair) => pair.trim());
  if (pairs.length === 0 || pairs.length > MAX_POINTS) {
    throw new CommandError(`GraphicEQ needs 1 to ${MAX_POINTS} points`);
  }
  const points = pairs.map((pair, index) => {
    const words = wordsOf(pair);
    if (words.length !== 2)
      throw new CommandError(`point ${index + 1} is not a frequency and a gain`);
    const hz = readNumber(words[0], 'a frequency');
    if (hz < 0) throw new CommandError(`point ${index + 1} has a negative frequency`);
    // 0 Hz cannot be placed on a logarithmic scale.
    return { hz: Math.max(hz, 1), db: readDb(words[1]) };
  });
  return points.sort((a, b) => a.hz - b.hz);
}

/** Interpolates the gain on a logarithmic frequency scale. It is flat beyond the outer points. */
export function curveDb(points: readonly CurvePoint[], hz: number): number {
  let low = 0;
  let high = points.length - 1;
  if (hz <= points[low].hz) return points[low].db;
  if (hz >= points[high].hz) return points[high].db;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (points[middle].hz <= hz) low = middle;
    else high = middle;
  }
  const share = Math.log(hz / points[low].hz) / Math.log(points[high].hz / points[low].hz);
  return points[low].db + share * (points[high].db - points[low].db);
}

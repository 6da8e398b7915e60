/** A gain at a frequency. */
export interface Point {
  hz: number;
  db: number;
}

/** The gain in the middle of a plot's top row, and the step between its rows. */
export interface GainScale {
  topDb: number;
  stepDb: number;
}

/** A braille cell is two dots wide and four high; these are their bits, by column and row. */
const DOT_BITS = [
  [0x01, 0x02, 0x04, 0x40],
  [0x08, 0x10, 0x20, 0x80],
];
const BRAILLE = 0x2800;
/** The width of the gain labels, to the left of the curve. */
export const LABEL_CELLS = 8;
/** The height of the frequency axis, below the curve. */
export const AXIS_ROWS = 2;
/** Gains more than this below the highest point are drawn along the bottom edge. */
const MAX_SPAN_DB = 60;
const ROW_STEPS_DB = [1, 1.5, 2, 3, 4, 6, 10, 12, 20, 30, 60];

/** Chooses the top row's gain and the step between rows, so that 0 dB is in the middle of a row. */
export function scaleOf(gains: number[], rows: number): GainScale {
  const highest = gains.reduce((a, b) => Math.max(a, b));
  const lowest = Math.max(
    gains.reduce((a, b) => Math.min(a, b)),
    highest - MAX_SPAN_DB,
  );
  const rowsFor = (step: number): number =>
    Math.round(highest / step) - Math.round(lowest / step) + 1;
  const stepDb = ROW_STEPS_DB.find((step) => rowsFor(step) <= rows) ?? MAX_SPAN_DB;
  const spareRows = Math.max(0, rows - rowsFor(stepDb));
  return { stepDb, topDb: (Math.round(highest / stepDb) + Math.floor(spareRows / 2)) * stepDb };
}

/** Draws the axis and its labels. Where labels would overlap, the rounder number is kept. */
function frequencyAxis(columnOf: (hz: number) => number, columns: number): string[] {
  const rule = Array<string>(columns).fill('─');
  const labels = Array<string>(LABEL_CELLS + columns).fill(' ');
  labels.splice(LABEL_CELLS - 5, 2, 'H', 'z');
  for (const factor of [1, 2, 5]) {
    for (let hz = factor; hz < 1e6; hz *= 10) {
      const column = columnOf(hz);
      if (!(column >= 0 && column < columns)) continue;
      const text = hz < 1000 ? `${hz}` : `${hz / 1000}k`;
      const middle = LABEL_CELLS + column - Math.floor(text.length / 2);
      const at = Math.min(middle, labels.length - text.length);
      if (labels.slice(at - 1, at + text.length + 1).some((cell) => cell !== ' ')) continue;
      labels.splice(at, text.length, ...text);
      rule[column] = '┬';
    }
  }
  return [`${'└'.padStart(LABEL_CELLS)}${rule.join('')}`, labels.join('')];
}

/**
 * Draws a frequency response in braille, with a logarithmic frequency axis: `height` lines of
 * `width` cells, axes included. The lines are blank when the space or the points are too few.
 */
export function plotResponse(
  points: readonly Point[],
  width: number,
  height: number,
  scale?: GainScale,
): string[] {
  const [columns, rows] = [width - LABEL_CELLS, height - AXIS_ROWS];
  const curve = points
    .filter(({ hz, db }) => hz > 0 && Number.isFinite(hz) && !Number.isNaN(db))
    .map(({ hz, db }) => ({ hz, db: Math.max(-200, Math.min(200, db)) }))
    .sort((a, b) => a.hz - b.hz);
  const logSpan = curve.length > 0 ? Math.log(curve[curve.length - 1].hz / curve[0].hz) : 0;
  if (columns < 4 || rows < 1 || logSpan === 0) return Array(height).fill(' '.repeat(width));

  const gains = curve.map(({ db }) => db);
  const { topDb, stepDb } = scale ?? scaleOf(gains, rows);
  const xOf = (hz: number): number => (Math.log(hz / curve[0].hz) / logSpan) * (2 * columns - 1);
  // Just off the middle of a row, so that rounding noise does not make a flat line wobble.
  const yOf = (db: number): number =>
    Math.max(0, Math.min(4 * rows - 1, (4 * (topDb - db)) / stepDb + 1.4));
  const cells = Array.from({ length: rows }, () => Array<number>(columns).fill(0));
  for (let i = 1; i < curve.length; i++) {
    const [x0, y0] = [xOf(curve[i - 1].hz), yOf(curve[i - 1].db)];
    const [dx, dy] = [xOf(curve[i].hz) - x0, yOf(curve[i].db) - y0];
    const steps = Math.ceil(Math.max(dx, Math.abs(dy), 1));
    for (let step = 0; step <= steps; step++) {
      const [x, y] = [x0 + (dx * step) / steps, y0 + (dy * step) / steps].map(Math.round);
      cells[y >> 2][x >> 1] |= DOT_BITS[x & 1][y & 3];
    }
  }

  const lines = cells.map((row, index) => {
    const db = topDb - index * stepDb;
    const isLabelled = rows < 6 || (db / stepDb) % 2 === 0;
    const label = isLabelled ? `${db > 0 ? '+' : ''}${db} dB┤`.slice(-LABEL_CELLS) : '│';
    const dots = row.map((bits) => (bits ? String.fromCharCode(BRAILLE + bits) : ' '));
    return label.padStart(LABEL_CELLS) + dots.join('');
  });
  return [...lines, ...frequencyAxis((hz) => Math.round(xOf(hz)) >> 1, columns)];
}

import type { Canvas } from '../../canvas.js';
import type { Style } from '../../theme.js';

/** The frequency range that the player's spectrum bands cover. */
const [LOW_HZ, HIGH_HZ] = [30, 20_000];
const OCTAVES = Math.log2(HIGH_HZ / LOW_HZ);
const [BOTTOM_DB, TOP_DB] = [-72, -12];
/** Music has less energy in the treble. This tilt around 1 kHz makes its spectrum look level. */
const TILT_DB_PER_OCTAVE = 3;
const EIGHTHS = ' ▁▂▃▄▅▆▇█';
const MAX_BARS = 96;
const MARKS_HZ = [100, 1000, 10_000, 50, 200, 500, 2000, 5000];
const MIN_ROWS_FOR_AXIS = 4;
/** The RGB colours at the bottom and top of a bar: the default `accent` and `playing` colours. */
const GRADIENT = [
  [0, 135, 215],
  [215, 95, 135],
];

function styleAt({ theme }: Canvas, fraction: number): Style {
  if (theme.colors < 256) return fraction > 0.66 ? 'playing' : 'accent';
  const [low, high] = GRADIENT;
  const mixed = low.map((part, i) => Math.round(part + fraction * (high[i] - part)));
  return { fg: (mixed[0] << 16) | (mixed[1] << 8) | mixed[2] };
}

/** The height, from 0 to 1, of a level that lies `octaves` above 1 kHz. */
function heightOf(db: number, octaves: number): number {
  const tiltedDb = db + TILT_DB_PER_OCTAVE * octaves;
  return Math.min(1, Math.max(0, (tiltedDb - BOTTOM_DB) / (TOP_DB - BOTTOM_DB)));
}

/** The spectrum's height at a frequency, from 0 to 1. It is 0 where nothing is measured. */
export function heightAt(bands: readonly number[], hz: number): number {
  const db = bands[Math.floor((bands.length * Math.log2(hz / LOW_HZ)) / OCTAVES)];
  return db === undefined ? 0 : heightOf(db, Math.log2(hz / 1000));
}

/** The height of each of `count` bars, from 0 to 1. */
function barsOf(bands: readonly number[], count: number): number[] {
  return Array.from({ length: count }, (_, bar) => {
    const [from, to] = [bar, bar + 1].map((edge) => Math.floor((edge * bands.length) / count));
    const octaves = (OCTAVES * (bar + 0.5)) / count + Math.log2(LOW_HZ / 1000);
    return heightOf(Math.max(...bands.slice(from, to)), octaves);
  });
}

function drawAxis(row: Canvas): void {
  for (const hz of row.width < 40 ? MARKS_HZ.slice(0, 3) : MARKS_HZ) {
    const label = hz < 1000 ? `${hz}` : `${hz / 1000}k`;
    const x = Math.round((row.width * Math.log2(hz / LOW_HZ)) / OCTAVES - label.length / 2);
    if (row.width >= 16) row.text(x, 0, label, 'muted');
  }
}

/** Draws the spectrum as bars over a frequency axis. With no bands, the bars lie flat. */
export function drawSpectrum(canvas: Canvas, bands: readonly number[]): void {
  const { width, height } = canvas;
  const rows = height >= MIN_ROWS_FOR_AXIS ? height - 1 : height;
  const pitch = Math.max(width >= 120 ? 3 : 2, Math.ceil(width / MAX_BARS));
  const count = Math.floor((width + 1) / pitch);
  const eighths = barsOf(bands, count).map((bar) => Math.max(1, Math.round(8 * rows * bar)));
  const shapes = Array.from(EIGHTHS, (block) => `${block.repeat(pitch - 1)} `);
  const x = (width + 1 - count * pitch) >> 1;
  for (let row = 0; row < rows; row++) {
    const line = eighths.map((level) => shapes[Math.max(0, Math.min(8, level - 8 * row))]);
    const style = bands.length > 0 ? styleAt(canvas, row / Math.max(1, rows - 1)) : 'border';
    canvas.text(x, rows - 1 - row, line.join('').trimEnd(), style);
  }
  drawAxis(canvas.region(x, rows, count * pitch - 1));
}

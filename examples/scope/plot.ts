/** The bits of a braille cell's dots, by column and row. */
const DOTS = [
  [1, 2, 4, 64],
  [8, 16, 32, 128],
];

/** Finds the last rising zero crossing that has at least `frames` frames after it. */
export function triggerPoint(samples: Float32Array, frames: number): number {
  for (let i = samples.length - frames; i > 0; i--) {
    if (samples[i - 1] < 0 && samples[i] >= 0) return i;
  }
  return samples.length - frames;
}

/** Draws a wave in braille. Each column of dots spans the lowest to the highest of its samples. */
export function plot(samples: Float32Array, gain: number, columns: number, rows: number): string {
  if (columns < 1 || rows < 1) return '';
  const cells = Array.from({ length: rows }, () => Array<number>(columns).fill(0x2800));
  const yOf = (sample: number): number =>
    Math.round(((1 - Math.max(-1, Math.min(1, sample * gain || 0))) / 2) * (4 * rows - 1));
  const step = (samples.length - 1) / (2 * columns);
  for (let x = 0; x < 2 * columns; x++) {
    const part = samples.subarray(Math.round(x * step), Math.round((x + 1) * step) + 1);
    for (let y = yOf(Math.max(...part)); y <= yOf(Math.min(...part)); y++) {
      cells[y >> 2][x >> 1] |= DOTS[x & 1][y & 3];
    }
  }
  return cells.map((row) => String.fromCharCode(...row).replaceAll('\u2800', ' ')).join('\n');
}

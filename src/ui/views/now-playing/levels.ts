import type { Canvas } from '../../canvas.js';
import type { MeterBallistics } from './ballistics.js';

const RANGE_DB = 60;
const WARNING_DB = -6;
const [NAME_CELLS, NUMBER_CELLS] = [2, 9];

/** Draws a row for each channel: a thick bar for RMS, a thin one for peak, and the held peak. */
export function drawLevels(
  canvas: Canvas,
  channels: MeterBallistics['channels'],
  count: number,
): void {
  const cells = canvas.width - NAME_CELLS - NUMBER_CELLS;
  const cellsUpTo = (db: number): number =>
    Math.round(cells * Math.min(1, Math.max(0, 1 + db / RANGE_DB)));
  for (let y = 0; y < count; y++) {
    const bar = canvas.region(NAME_CELLS, y, cells, 1);
    canvas.text(0, y, count <= 2 ? ['M', 'LR'][count - 1][y] : String(y + 1), 'muted');
    bar.fill('·', 'border');
    if (y >= channels.length || channels[y].heldDb <= -RANGE_DB) continue;
    const { rmsDb, peakDb, heldDb } = channels[y];
    const lit = '━'.repeat(Math.max(0, cellsUpTo(rmsDb))).padEnd(cellsUpTo(peakDb), '─');
    const warningAt = cellsUpTo(WARNING_DB);
    bar.text(0, 0, lit.slice(0, warningAt), 'good');
    bar.text(warningAt, 0, lit.slice(warningAt), 'warn');
    const style = heldDb >= 0 ? 'error' : heldDb > WARNING_DB ? 'warn' : 'good';
    bar.cell(cellsUpTo(heldDb) - 1, 0, '■', style);
    const number = `${heldDb > 0 ? '+' : ''}${heldDb.toFixed(1)} dB`;
    canvas.text(NAME_CELLS + Math.max(0, cells), y, number, heldDb >= 0 ? 'error' : 'muted', {
      align: 'right',
    });
  }
}

import type { Canvas } from '../../canvas.js';
import { BAND_FIELDS, type Band, type BandField } from './bands.js';
import { withLinkedValue } from './control-row.js';
import type { Control } from './controls.js';

const NUMBER_CELLS = 3;
const MAX_FIELD_CELLS = 12;

const fieldCells = (width: number): number =>
  Math.max(1, Math.min(MAX_FIELD_CELLS, Math.floor((width - NUMBER_CELLS) / BAND_FIELDS.length)));

function textOf(field: BandField, control: Control): string {
  const { value, text } = withLinkedValue(control);
  if (field === 'q') return `Q ${Number(Number(value).toPrecision(3))}`;
  return field === 'gain' && Number(value) > 0 ? `+${text}` : text;
}

/** Draws a band as a row of a table. `activeId` is the parameter under the cursor, if it is here. */
export function drawBand(row: Canvas, { number, fields }: Band, activeId?: string): void {
  const cells = fieldCells(row.width);
  row.text(0, 0, String(number), activeId ? 'playing' : 'accent', {
    width: NUMBER_CELLS,
    align: 'right',
  });
  for (const [index, field] of BAND_FIELDS.entries()) {
    const control = fields[field];
    if (!control) continue;
    const cell = row.region(NUMBER_CELLS + index * cells + 1, 0, cells - 1);
    const style = control.link ? 'good' : control.value === control.default ? 'muted' : 'text';
    const align = field === 'type' ? 'left' : 'right';
    cell.text(0, 0, textOf(field, control), style, { width: cell.width, align });
    if (control.id === activeId) cell.restyle('selected');
  }
}

/** Returns the field that lies `x` cells into a band's row. */
export function fieldAt(x: number, width: number): BandField | undefined {
  return BAND_FIELDS[Math.floor((x - NUMBER_CELLS) / fieldCells(width))];
}

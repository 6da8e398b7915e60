import { basename } from 'node:path';
import type { ParamValue } from '../../../plugin/index.js';
import { positionOf } from '../../../system/scale.js';
import type { Canvas } from '../../canvas.js';
import { widthOf } from '../../cells.js';
import type { Control } from './controls.js';
import { valueAt } from './scale.js';

const MIN_VALUE_CELLS = 9;
const MAX_SLIDER_CELLS = 145;

/** The column layout shared by all of a filter's control rows. */
export interface Columns {
  labelCells: number;
  sliderAt: number;
  sliderCells: number;
  valueCells: number;
}

const linkLabel = ({ source }: { source: string }): string => ` ← ${source}`;

export function columnsFor(controls: readonly Control[], width: number): Columns {
  const widest = (texts: string[], least: number, most: number): number =>
    Math.floor(
      Math.min(
        most,
        texts.reduce((cells, text) => Math.max(cells, widthOf(text)), least),
      ),
    );
  const labels = controls.map(({ label, link }) => label + (link ? linkLabel(link) : ''));
  const values = controls.filter(({ type }) => type === 'number').map(({ text }) => text);
  const labelCells = widest(labels, 1, 0.38 * width);
  // Rounded up, so that a slider keeps its length while its value changes.
  const valueCells = Math.min(width >> 2, 3 * Math.ceil(widest(values, MIN_VALUE_CELLS, 30) / 3));
  const sliderAt = labelCells + 3;
  const room = Math.min(MAX_SLIDER_CELLS, width - sliderAt - valueCells - 1);
  // The slider's length is odd, so that it has a centre cell.
  return { labelCells, sliderAt, valueCells, sliderCells: Math.max(1, (room - 1) | 1) };
}

/** Draws a slider. If its range spans zero, the fill starts at zero. */
function drawSlider(track: Canvas, control: Control, isActive: boolean): void {
  const cellOf = (value: number): number =>
    Math.round(positionOf(control, value) * (track.width - 1));
  const { min = 0, max = 1 } = control;
  const isCentred = min < 0 && max > 0;
  const [origin, knob] = [isCentred ? cellOf(0) : 0, cellOf(Number(control.value))];
  track.fill('─', 'border');
  track.region(Math.min(origin, knob), 0, Math.abs(knob - origin) + 1).fill('━', 'accent');
  if (isCentred) track.cell(origin, 0, '┼', 'border');
  track.cell(knob, 0, '●', isActive ? 'playing' : 'accent');
}

/** Lays out a control's choices side by side. Returns an empty list if they do not all fit. */
function inlineOptions(
  control: Control,
  room: number,
): { text: string; value: ParamValue; x: number }[] {
  const values = control.type === 'toggle' ? [false, true] : (control.choices ?? []);
  let end = 0;
  const options = values.map((value) => {
    const word = typeof value === 'string' ? value : value ? 'on' : 'off';
    const text = `${value === control.value ? '●' : '○'} ${word}`;
    const x = end;
    end += widthOf(text) + 2;
    return { text, value, x };
  });
  return end - 2 <= room ? options : [];
}

const roomOf = ({ sliderCells, valueCells }: Columns): number => sliderCells + valueCells + 1;

/** Returns the control with the value that its link currently gives it. */
export function withLinkedValue(control: Control): Control {
  const { link, unit } = control;
  if (link?.value === undefined) return control;
  const { value } = link;
  if (typeof value !== 'number') {
    return { ...control, value, text: typeof value === 'string' ? value : value ? 'on' : 'off' };
  }
  const digits = Math.abs(value) >= 100 || control.step === 1 ? 0 : Math.abs(value) >= 10 ? 1 : 2;
  const number = Math.abs(value) < 0.1 && digits > 0 ? value.toPrecision(2) : value.toFixed(digits);
  return { ...control, value, text: unit ? `${number} ${unit}` : number };
}

export function drawControl(row: Canvas, own: Control, columns: Columns, isActive: boolean) {
  const control = withLinkedValue(own);
  const { labelCells, sliderAt, sliderCells, valueCells } = columns;
  const { type, label, text, value } = control;
  const field = row.region(sliderAt, 0, roomOf(columns));
  const options = inlineOptions(control, roomOf(columns));
  const { link } = control;
  // Keep two cells for the link's arrow, however narrow the column is.
  const end = row.text(1, 0, label, 'text', { width: labelCells - (link ? 2 : 0) });
  if (link) row.text(end, 0, linkLabel(link), 'good', { width: labelCells + 1 - end });
  if (isActive) row.region(0, 0, labelCells + 2).restyle('selected');
  if (type === 'number') {
    const style = isActive ? 'title' : value === control.default ? 'muted' : 'text';
    drawSlider(field.region(0, 0, sliderCells), control, isActive);
    field.text(sliderCells + 1, 0, text, style, { width: valueCells, align: 'right' });
  } else if (options.length > 0) {
    for (const option of options)
      field.text(option.x, 0, option.text, option.value === value ? 'accent' : 'muted');
  } else if (type === 'choice' || type === 'toggle') {
    field.text(field.text(0, 0, text, 'accent', { width: field.width - 2 }) + 1, 0, '▾', 'muted');
  } else {
    const isLongPath = type === 'file' && widthOf(text) > field.width;
    field.text(
      0,
      0,
      isLongPath ? `…/${basename(text)}` : text || 'none',
      text ? 'accent' : 'muted',
    );
  }
}

/** Returns the value under the mouse, `x` cells into a row. A drag may pass a slider's ends. */
export function pointedAt(
  control: Control,
  columns: Columns,
  x: number,
  isDrag: boolean,
): ParamValue | undefined {
  const cell = x - columns.sliderAt;
  if (control.type === 'number') {
    const isOnTrack = cell >= 0 && cell < columns.sliderCells;
    const fraction = cell / Math.max(1, columns.sliderCells - 1);
    return isOnTrack || isDrag ? valueAt(control, fraction) : undefined;
  }
  const options = inlineOptions(control, roomOf(columns));
  return options.find((option) => cell >= option.x && cell < option.x + widthOf(option.text))
    ?.value;
}

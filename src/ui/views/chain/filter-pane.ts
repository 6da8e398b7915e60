import type { FilterStatus } from '../../../chain-editor/status.js';
import { type Canvas, type Span, spansWidth } from '../../canvas.js';
import type { Cursor } from './cursor.js';

/** The width of the state indicator at the start of a row. A click on it toggles bypass. */
export const INDICATOR_CELLS = 3;
const HEAVY_LOAD = 0.5;
const MIN_LEVEL_DB = -99;
const LEVEL_AND_LOAD_CELLS = 30;

const percent = (load: number): string => `${(100 * load).toFixed(load < 0.1 ? 1 : 0)}%`;

/** Each state has its own symbol and word, so it can be told apart without colour. */
function stateOf(filter: FilterStatus, isEnabled: boolean): [indicator: Span, note: Span] {
  const both = (indicator: string, note: string, style: Span[1]): [Span, Span] => [
    [indicator, style],
    [note, style],
  ];
  if (filter.fault) return both('×', 'fault', 'error');
  if (filter.bypassed) return both('○', 'bypassed', 'muted');
  if (!isEnabled) return both('○', 'off', 'muted');
  if (filter.reloadError) return both('!', 'edit refused', 'warn');
  return [
    ['●', 'good'],
    [percent(filter.load), filter.load > HEAVY_LOAD ? 'warn' : 'muted'],
  ];
}

/** Puts the filter's level out before its load, or in its place on a narrow row. */
function withLevel({ peakDb }: FilterStatus, load: Span, width: number): Span[] {
  if (peakDb === undefined || peakDb < MIN_LEVEL_DB) return [load];
  const text = `${peakDb > 0 ? '+' : ''}${peakDb.toFixed(1)} dB`;
  const level: Span = [text, peakDb > 0 ? 'warn' : 'muted'];
  return width < LEVEL_AND_LOAD_CELLS ? [level] : [level, [load[0].padStart(6), load[1]]];
}

/** Draws the list of filters, in signal order, under a heading. */
export function drawFilters(
  canvas: Canvas,
  view: Canvas,
  { filters, cursor, isEnabled }: { filters: FilterStatus[]; cursor: Cursor; isEnabled: boolean },
): void {
  const load = filters.reduce((sum, filter) => sum + filter.load, 0);
  const x = canvas.text(1, 0, 'Filters', 'heading') + 1;
  const summary: Span = isEnabled ? [`load ${percent(load)}`, 'muted'] : ['chain off', 'warn'];
  canvas.spans(x, 0, [summary], { width: canvas.width - x - 2, align: 'right' });
  const drawRow = (row: Canvas, index: number): void => {
    const [indicator, note] = stateOf(filters[index], isEnabled);
    const notes = indicator[1] === 'good' ? withLevel(filters[index], note, row.width) : [note];
    const noteAt = Math.max(row.width >> 1, row.width - 1 - spansWidth(notes));
    row.spans(1, 0, [indicator]);
    row.text(INDICATOR_CELLS, 0, filters[index].id, indicator[1] === 'muted' ? 'muted' : 'text', {
      width: noteAt - INDICATOR_CELLS - 1,
    });
    row.spans(noteAt, 0, notes);
  };
  cursor.filterList.draw(canvas.region(0, 1), drawRow, {
    view,
    cursor: cursor.control ? 'inactive' : 'selected',
  });
}

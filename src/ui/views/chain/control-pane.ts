import type { FilterStatus } from '../../../chain-editor/status.js';
import { withShortLocations } from '../../../system/source-locations.js';
import type { Canvas, Span } from '../../canvas.js';
import { wrap } from '../../cells.js';
import { drawBand } from './band-row.js';
import { type Columns, columnsFor, drawControl } from './control-row.js';
import { type Control, helpFor, startsGroup } from './controls.js';
import type { Cursor } from './cursor.js';

const MAX_PROBLEM_CHARACTERS = 1000;

/** The lines above a filter's controls: its errors or else its description, then its meters. */
function notesOf(filter: FilterStatus, width: number): Span[][] {
  const { fault, reloadError, description = '', meters = [] } = filter;
  const lines = (text: string | undefined, style: Span[1]): Span[][] =>
    text ? wrap(text.slice(0, MAX_PROBLEM_CHARACTERS), width).map((line) => [[line, style]]) : [];
  const problems = [
    ...lines(fault && `Bypassed: ${withShortLocations(fault)}`, 'error'),
    ...lines(reloadError && `Edit refused: ${withShortLocations(reloadError)}`, 'warn'),
  ];
  return [
    ...(problems.length > 0 ? problems : lines(description, 'muted').slice(0, 2)),
    ...meters.map(({ label, text }): Span[] => [
      [`${label}  `, 'muted'],
      [text, 'good'],
    ]),
  ];
}

/** The lines that the controls take, with the headings of their groups. */
function linesOf(controls: readonly Control[]): number {
  const headings = controls.filter(({ group }, index) => group && startsGroup(controls, index));
  return controls.length + headings.length;
}

/** The height that a filter's pane needs to show everything without scrolling. */
export function rowsWanted(
  filter: FilterStatus,
  controls: readonly Control[],
  width: number,
): number {
  return 1 + notesOf(filter, width - 2).length + 1 + Math.max(1, linesOf(controls)) + 1;
}

/** Draws the selected filter's pane, and returns the column layout of its rows. */
export function drawControls(canvas: Canvas, view: Canvas, cursor: Cursor): Columns | undefined {
  const { filter, controls, control, controlList } = cursor;
  if (!filter) return undefined;
  const { width, height } = canvas;
  const latencyMs = 1000 * filter.latencySeconds;
  const facts = [
    filter.name !== filter.id && filter.name,
    latencyMs > 0 && `latency ${latencyMs.toFixed(latencyMs < 10 ? 1 : 0)} ms`,
  ];
  const x = canvas.text(1, 0, filter.id, 'heading') + 2;
  canvas.text(x, 0, facts.filter(Boolean).join(' · '), 'muted', { width: width - x - 1 });

  // In a short pane, an EQ's bands matter more than its description.
  const isCrowded = controls.some(({ band }) => band) && !filter.fault && !filter.reloadError;
  const leastNotes = isCrowded ? 0 : Math.floor(height / 2) - 1;
  const mostNotes = Math.max(height - 3 - linesOf(controls), leastNotes, 0);
  const notes = notesOf(filter, width - 2).slice(0, mostNotes);
  for (const [y, spans] of notes.entries()) canvas.spans(1, 1 + y, spans);
  const hasRoom = height >= 8;
  const top = 1 + notes.length + (hasRoom && (notes.length > 0 || !isCrowded) ? 1 : 0);
  const rows = Math.min(linesOf(controls), height - top - (hasRoom ? 1 : 0));
  if (controls.length === 0 && !filter.fault) canvas.text(1, top, 'No parameters', 'muted');

  const columns = columnsFor(
    controls.filter(({ band }) => !band),
    width - 2,
  );
  controlList.draw(
    canvas.region(0, top, width, rows),
    (row, index) => {
      const isActive = !!control && index === controlList.selected;
      const { band, id } = controls[index];
      if (band) drawBand(row, band, isActive ? id : undefined);
      else drawControl(row, controls[index], columns, isActive);
    },
    {
      view,
      cursor: null,
      headingAt(index, isTop) {
        const { group } = controls[index];
        if (!group || !(isTop || startsGroup(controls, index))) return undefined;
        return (line) => line.text(1, 0, group, 'heading');
      },
    },
  );
  const below = canvas.region(1, top + rows, width - 2);
  const help = control ? helpFor(control) : '';
  const lines = below.height > 1 ? wrap(help, below.width) : [help];
  const gap = below.height > lines.length ? 1 : 0;
  for (const [y, line] of lines.entries()) below.text(0, gap + y, line, 'muted');
  return columns;
}

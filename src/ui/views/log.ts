import type { Canvas } from '../canvas.js';
import { wrap } from '../cells.js';
import { ScrollList } from '../scroll-list.js';
import type { Context, LogEntry, View } from '../view.js';

const TEXT_COLUMN = 11;
const MAX_ROWS_PER_ENTRY = 40;

interface Row {
  line: LogEntry;
  text: string;
  isFirst: boolean;
}

/**
 * Shows the messages of the player, its plugins and the screen. It scrolls to each new entry unless
 * the user has moved up.
 */
export function logView(context: Context): View {
  let rows: Row[] = [];
  let wrapped = { width: 0, rows: new WeakMap<LogEntry, Row[]>() };
  const list = new ScrollList(() => rows.length);

  function rowsOf(line: LogEntry): Row[] {
    const whole = line.source ? `${line.source}: ${line.text}` : line.text;
    const made =
      wrapped.rows.get(line) ??
      wrap(whole.trimEnd(), wrapped.width)
        .slice(0, MAX_ROWS_PER_ENTRY)
        .map((text, index) => ({ line, text, isFirst: index === 0 }));
    wrapped.rows.set(line, made);
    return made;
  }

  function drawRow(row: Canvas, index: number): void {
    const { line, text, isFirst } = rows[index];
    if (isFirst) row.text(1, 0, line.time.toTimeString().slice(0, 8), 'muted');
    row.text(TEXT_COLUMN, 0, text, line.level === 'info' ? 'text' : line.level);
  }

  return {
    title: 'Log',
    actions: list.actions,
    mouse: (event) => list.mouse(event),
    draw(canvas) {
      const width = Math.max(10, canvas.width - TEXT_COLUMN - 1);
      if (width !== wrapped.width) wrapped = { width, rows: new WeakMap() };
      const isAtEnd = list.selected >= rows.length - 1;
      rows = context.log.flatMap(rowsOf);
      if (isAtEnd) list.select(rows.length);
      list.draw(canvas, drawRow, { cursor: isAtEnd ? null : 'selected' });
      if (rows.length === 0)
        canvas.text(0, (canvas.height - 1) >> 1, 'Nothing to report.', 'muted', {
          align: 'center',
        });
    },
  };
}

import type { QueueEntry } from '../../../player/index.js';
import type { ColumnName } from '../../../system/column-names.js';
import { movementTitle, type Work, workHeading, worksIn } from '../../../tags/works.js';
import type { Canvas, Span } from '../../canvas.js';
import {
  type Cells,
  cellsFor,
  drawCells,
  type Layout,
  labelsOf,
  layOut,
  sharedCells,
} from '../../columns.js';
import type { Style } from '../../theme.js';
import type { Context } from '../../view.js';

/** These columns are not shown while no row that has been fetched fills them. */
const OPTIONAL: readonly ColumnName[] = ['rating', 'plays'];
const MAIN: readonly ColumnName[] = ['title', 'artist'];

/** Fetched entries, the first of which has the index `from` in a queue of `length`. */
export interface QueuePage {
  from: number;
  length: number;
  entries: readonly QueueEntry[];
}

const textsOf = (cells: Cells): string =>
  [...new Set(Object.values(cells))].filter(Boolean).join(' · ');

/** Draws a page of the queue. What the whole queue or a work shares is shown once, above its rows. */
export class QueueRows {
  readonly page: QueuePage;
  private readonly cells: Cells[];
  private readonly shared: Cells;
  private readonly columns: ColumnName[];
  /** For each entry that is a movement, its work and the cells that the movements share. */
  private readonly works: ({ work: Work; shared: Cells } | undefined)[] = [];

  constructor(page: QueuePage, wanted: readonly ColumnName[]) {
    const { entries, length } = page;
    this.page = page;
    this.cells = entries.map((entry) => cellsFor(entry, wanted));
    const shared = sharedCells(this.cells);
    this.shared = entries.length === length && length > 1 ? shared : {};
    this.columns = wanted.filter(
      (name) => !(name in this.shared || (OPTIONAL.includes(name) && name in shared)),
    );
    for (const work of worksIn(entries)) {
      const movements = entries.slice(work.from, work.to);
      const shared = sharedCells(
        movements.map((entry) => cellsFor(entry, ['composer', ...this.columns])),
      );
      for (let at = work.from; at < work.to; at++) this.works[at] = { work, shared };
    }
  }

  /** What every track of the queue has in common, such as the artist and the album. */
  get summary(): string {
    return textsOf(this.shared);
  }

  drawHeader(row: Canvas): void {
    const labels = labelsOf(this.columns);
    const [body, layout] = this.bodyOf(row, '#', 'muted');
    drawCells(body, layout, labels, () => 'muted');
  }

  /** A work has a heading above its first movement, or above the first that is in view. */
  headingAt(index: number, isTop: boolean): ((line: Canvas) => void) | undefined {
    const at = index - this.page.from;
    const { work, shared } = this.works[at] ?? {};
    if (!work || !(isTop || at === work.from)) return undefined;
    const { composer = '', ...others } = shared ?? {};
    const heading = workHeading(work, composer === this.shared.composer ? '' : composer);
    const spans: Span[] = [
      [heading, 'heading'],
      [`  ${textsOf(others)}`, 'muted'],
    ];
    return (line) => this.bodyOf(line, '', 'muted')[0].spans(0, 0, spans);
  }

  drawEntry(row: Canvas, index: number, { isCurrent, isMarked }: Record<string, boolean>): void {
    const at = index - this.page.from;
    const entry = this.page.entries[at];
    if (!entry) return;
    const cells = { ...this.cells[at] };
    const { work, shared = {} } = this.works[at] ?? {};
    for (const name of Object.keys(shared)) cells[name as ColumnName] = '';
    if (work) cells.title = `  ${movementTitle(entry, work) || this.cells[at].title}`;
    const problem = entry.missing ? 'missing' : entry.fault && 'failed';
    if (problem) cells.time = problem;
    const special = isMarked ? 'marked' : isCurrent ? 'playing' : undefined;
    const [body, layout] = this.bodyOf(row, String(index + 1), special ?? 'muted');
    drawCells(body, layout, cells, (name) => {
      if (name === 'rating') return 'marked';
      return special ?? (MAIN.includes(name) && !problem ? 'text' : 'muted');
    });
    if (isMarked) row.cell(0, 0, '▌', 'marked');
    if (problem) row.cell(1, 0, '×', 'error');
    else if (isCurrent) row.cell(1, 0, '▶', 'playing');
  }

  /** Draws a row's number, and returns the rest of the row with its layout. */
  private bodyOf(row: Canvas, number: string, style: Style): [Canvas, Layout] {
    const digits = row.width < 24 ? 0 : Math.max(2, String(this.page.length).length);
    row.text(2, 0, number, style, { width: digits, align: 'right' });
    const body = row.region(digits + 4, 0, row.width - digits - 5);
    return [body, layOut(this.columns, body.width)];
  }
}

/** Draws the tips shown while the queue is empty. */
export function drawWelcome(canvas: Canvas, { keyFor }: Context): void {
  const ways = [
    [keyFor('open-path'), 'play a file, folder, playlist or URL'],
    [keyFor('show-library'), 'choose from your library'],
    [keyFor('show-browser'), 'browse your files'],
    [keyFor('help'), 'see all the keys'],
  ];
  const x = Math.max(0, (canvas.width - 42) >> 1);
  const y = Math.max(0, (canvas.height - ways.length - 4) >> 1);
  canvas.text(x, y, 'The queue is empty.', 'title');
  for (const [index, [key, way]] of ways.entries()) {
    const end = canvas.text(x, y + 2 + index, key, 'heading');
    canvas.text(Math.max(x + 3, end + 1), y + 2 + index, way);
  }
  canvas.text(x, y + 3 + ways.length, 'No music at hand? Run chainplay demo.', 'muted');
}

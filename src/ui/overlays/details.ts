import type { FullDetails } from '../../queue/track-details.js';
import { type DetailRow, detailGroups } from '../../remote/detail-rows.js';
import type { Status } from '../../session/status.js';
import type { Canvas } from '../canvas.js';
import { widthOf, wrap } from '../cells.js';
import type { Mouse } from '../view.js';
import { dialog, isCancel, type Overlay, scrollStep } from './overlay.js';

const LABEL_CELLS = 14;
const WIDTHS = { least: 64, most: 110 };
const MIN_SPARE_CELLS = 40;
/** The border and a margin, on both sides. */
const EDGE_CELLS = 4;

/** A dialog of one track's details. For the track being heard, it says if the output is exact. */
export class Details implements Overlay {
  private readonly details: FullDetails;
  private readonly status: () => Status;
  private readonly done: () => void;
  private top = 0;
  private rows = 1;

  constructor(details: FullDetails, status: () => Status, done: () => void) {
    this.details = details;
    this.status = status;
    this.done = done;
  }

  draw(screen: Canvas): void {
    const rows = this.groups()
      .flatMap((group): DetailRow[] => [['', ' '], ...group])
      .slice(1);
    const widest = rows.reduce((most, [, text]) => Math.max(most, widthOf(text)), 0);
    const wanted = Math.max(WIDTHS.least, widest + LABEL_CELLS + EDGE_CELLS);
    const width = Math.min(wanted, WIDTHS.most, screen.width);
    const lines = rows.flatMap(([label, text]) =>
      wrap(text, Math.max(1, width - LABEL_CELLS - EDGE_CELLS)).map(
        (line, i): DetailRow => [i === 0 ? label : '', line],
      ),
    );
    // Narrow strips of the view beside the dialog would be only clutter.
    if (screen.width - width < MIN_SPARE_CELLS)
      screen.region(0, 2, screen.width, screen.height - 6).fill();
    const height = Math.min(lines.length + 2, Math.max(8, screen.height - 6));
    const box = dialog(screen, 'details', width, height);
    this.rows = Math.max(1, box.height);
    const last = Math.max(0, lines.length - this.rows);
    this.top = Math.max(0, Math.min(this.top, last));
    for (const [y, [label, text]] of lines.slice(this.top, this.top + this.rows).entries()) {
      box.text(1, y, label, 'muted');
      box.text(1 + LABEL_CELLS, y, text, label === 'Problem' ? 'error' : 'text');
    }
    const note = `${this.top < last ? ' ↓ more ·' : ''} escape closes `;
    const place = { width: box.width - 1, align: 'right' } as const;
    screen.text(box.left, box.top + box.height, note, 'muted', place);
  }

  key(key: string): void {
    this.top = Math.max(0, this.top + scrollStep(key, this.rows));
    if (isCancel(key) || ['q', 'I', 'enter'].includes(key)) this.done();
  }

  mouse({ kind }: Mouse): void {
    if (kind === 'wheel-up' || kind === 'wheel-down') this.top += kind === 'wheel-up' ? -3 : 3;
    else if (kind !== 'drag') this.done();
  }

  private groups(): DetailRow[][] {
    const { details } = this;
    const { track, bitExact, alterations } = this.status();
    const groups = detailGroups(details);
    if (bitExact === null || track?.path !== details.path || track.start !== details.start)
      return groups;
    const audio = groups.find((rows) => rows.some(([label]) => label === 'Format')) ?? groups[0];
    audio.push(['Bit-exact', bitExact ? 'yes' : `no: ${alterations.join(', ')}`]);
    return groups;
  }
}

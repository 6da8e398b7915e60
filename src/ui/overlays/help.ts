import { COMMANDS, type Method } from '../../remote/commands.js';
import { usageOf } from '../../remote/words.js';
import type { Canvas } from '../canvas.js';
import { type Binding, keyLabel } from '../keymap.js';
import type { Mouse } from '../view.js';
import { dialog, isCancel, type Overlay, scrollStep } from './overlay.js';

const LEAST_COLUMN_WIDTH = 78;
const MOST_COLUMN_WIDTH = 96;

type Line = (row: Canvas) => void;

const heading = (text: string): Line[] => [() => {}, (row) => row.text(0, 0, text, 'heading')];

function keyLine({ name, keys, action }: Binding): Line {
  return (row) => {
    const nameWidth = row.width > 60 ? name.length + 2 : 0;
    row.text(0, 0, keys.map(keyLabel).join(' '), 'accent', { width: 17 });
    row.text(18, 0, action.summary, 'text', { width: row.width - 18 - nameWidth });
    row.text(row.width - nameWidth + 1, 0, name, 'muted', { align: 'right' });
  };
}

function commandLine(method: Method): Line {
  return (row) => {
    const end = row.text(0, 0, usageOf(method), 'accent');
    row.text(Math.max(28, end + 2), 0, COMMANDS[method].summary);
  };
}

/** The help dialog: the current key bindings with their action names, and then the commands. */
export class Help implements Overlay {
  private readonly lines: Line[];
  private readonly done: () => void;
  private top = 0;
  private rows = 1;

  constructor(viewTitle: string, bindings: readonly Binding[], done: () => void) {
    this.done = done;
    const own = bindings.filter(({ isGlobal }) => !isGlobal).map(keyLine);
    const methods = (Object.keys(COMMANDS) as Method[]).filter((name) => !/subscribe$/.test(name));
    this.lines = [
      ...(own.length > 0 ? [...heading(`In ${viewTitle}`), ...own] : []),
      ...heading('Everywhere'),
      ...bindings.filter(({ isGlobal }) => isGlobal).map(keyLine),
      ...heading('Commands, after : or chainplay ctl'),
      ...methods.map(commandLine),
    ].slice(1);
  }

  draw(screen: Canvas): void {
    const { lines } = this;
    const columns = screen.width >= 2 * LEAST_COLUMN_WIDTH + 2 ? 2 : 1;
    const height = Math.min(Math.ceil(lines.length / columns) + 2, Math.max(8, screen.height - 4));
    screen.region(0, 2, screen.width, screen.height - 6).fill();
    const box = dialog(screen, 'help', columns * MOST_COLUMN_WIDTH + 2, height);
    const width = Math.floor(box.width / columns);
    this.rows = Math.max(1, box.height);
    const last = Math.max(0, lines.length - columns * this.rows);
    this.top = Math.max(0, Math.min(this.top, last));
    for (const [i, line] of lines.slice(this.top, this.top + columns * this.rows).entries())
      line(box.region(1 + width * Math.floor(i / this.rows), i % this.rows, width - 2, 1));
    const note = `${this.top < last ? ' ↓ more ·' : ''} escape closes `;
    const place = { width: box.width - 1, align: 'right' } as const;
    screen.text(box.left, box.top + box.height, note, 'muted', place);
  }

  key(key: string): void {
    this.top = Math.max(0, this.top + scrollStep(key, this.rows));
    if (isCancel(key) || ['q', '?', 'f1', 'enter'].includes(key)) this.done();
  }

  mouse({ kind }: Mouse): void {
    if (kind === 'wheel-up' || kind === 'wheel-down') this.top += kind === 'wheel-up' ? -3 : 3;
    else if (kind !== 'drag') this.done();
  }
}

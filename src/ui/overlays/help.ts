import { COMMANDS, type Method } from '../../remote/commands.js';
import { usageOf } from '../../remote/words.js';
import type { Canvas } from '../canvas.js';
import { wrap } from '../cells.js';
import { type Binding, keyLabel } from '../keymap.js';
import type { Mouse } from '../view.js';
import { dialog, isCancel, type Overlay, scrollStep } from './overlay.js';

const MIN_COLUMN_WIDTH = 78;
const MAX_COLUMN_WIDTH = 96;
const KEYS_WIDTH = 18;
const USAGE_WIDTH = 28;
const MIN_TEXT_WIDTH = 10;

type Line = (row: Canvas) => void;

const heading = (text: string): Line[] => [() => {}, (row) => row.text(0, 0, text, 'heading')];

function keyLines({ name, keys, action }: Binding, width: number): Line[] {
  const nameWidth = width > 60 ? name.length + 2 : 0;
  const summary = wrap(action.summary, Math.max(MIN_TEXT_WIDTH, width - KEYS_WIDTH - nameWidth));
  return summary.map((text, i) => (row) => {
    row.text(KEYS_WIDTH, 0, text);
    if (i > 0) return;
    // An action has no key if this view or the user has given its key to another action.
    const label = keys.map(keyLabel).join(' ') || 'no key here';
    row.text(0, 0, label, keys.length > 0 ? 'accent' : 'muted', { width: KEYS_WIDTH - 1 });
    row.text(width - nameWidth + 1, 0, name, 'muted', { align: 'right' });
  });
}

function commandLines(method: Method, width: number): Line[] {
  const usage = usageOf(method);
  const summary = wrap(COMMANDS[method].summary, Math.max(MIN_TEXT_WIDTH, width - USAGE_WIDTH));
  const texts = usage.length + 2 > USAGE_WIDTH ? ['', ...summary] : summary;
  return texts.map((text, i) => (row) => {
    if (i === 0) row.text(0, 0, usage, 'accent');
    row.text(USAGE_WIDTH, 0, text);
  });
}

function helpLines(viewTitle: string, bindings: readonly Binding[], width: number): Line[] {
  const linesOf = (areGlobal: boolean): Line[] =>
    bindings.flatMap((each) => (each.isGlobal === areGlobal ? keyLines(each, width) : []));
  const own = linesOf(false);
  const methods = (Object.keys(COMMANDS) as Method[]).filter((name) => !/subscribe$/.test(name));
  return [
    ...(own.length > 0 ? [...heading(`In ${viewTitle}`), ...own] : []),
    ...heading('Everywhere'),
    ...linesOf(true),
    ...heading('Commands, after : or chainplay ctl'),
    ...methods.flatMap((method) => commandLines(method, width)),
  ].slice(1);
}

/** The help dialog: the current key bindings with their action names, and then the commands. */
export class Help implements Overlay {
  private readonly viewTitle: string;
  private readonly bindings: readonly Binding[];
  private readonly done: () => void;
  private wrapped = { width: 0, lines: [] as Line[] };
  private top = 0;
  private rows = 1;

  constructor(viewTitle: string, bindings: readonly Binding[], done: () => void) {
    this.done = done;
    this.viewTitle = viewTitle;
    this.bindings = bindings;
  }

  draw(screen: Canvas): void {
    const columns = screen.width >= 2 * MIN_COLUMN_WIDTH + 2 ? 2 : 1;
    const width = Math.min(MAX_COLUMN_WIDTH, Math.floor((screen.width - 2) / columns));
    if (width !== this.wrapped.width)
      this.wrapped = { width, lines: helpLines(this.viewTitle, this.bindings, width - 2) };
    const { lines } = this.wrapped;
    const height = Math.min(Math.ceil(lines.length / columns) + 2, Math.max(8, screen.height - 4));
    screen.region(0, 2, screen.width, screen.height - 6).fill();
    const box = dialog(screen, 'help', columns * MAX_COLUMN_WIDTH + 2, height);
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

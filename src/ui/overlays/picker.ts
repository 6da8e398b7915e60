import { fold } from '../../system/fold.js';
import type { Canvas } from '../canvas.js';
import { widthOf } from '../cells.js';
import { ScrollList } from '../scroll-list.js';
import type { Mouse, PickRequest } from '../view.js';
import { LineEditor } from './line-editor.js';
import { dialog, isCancel, type Overlay } from './overlay.js';

const MAX_WIDTH = 100;
const MAX_ROWS = 24;
const MOVES: Record<string, string> = {
  up: 'up',
  'ctrl-p': 'up',
  'shift-tab': 'up',
  down: 'down',
  'ctrl-n': 'down',
  tab: 'down',
  pageup: 'page-up',
  pagedown: 'page-down',
  home: 'top',
  end: 'bottom',
};

/** A dialog for choosing from a list. Typing filters the list. */
export class Picker<T> implements Overlay {
  private request: PickRequest<T>;
  private readonly done: (value?: T) => void;
  private readonly editor = new LineEditor();
  private readonly list = new ScrollList(() => this.matches.length);
  private readonly widths = { label: 0, detail: 0 };
  private matches: PickRequest<T>['items'];
  private choosesWhenLoaded = false;
  private isClosed = false;

  constructor(request: PickRequest<T>, done: (value?: T) => void, redraw: () => void) {
    this.request = request;
    this.done = (value) => {
      this.isClosed = true;
      done(value);
    };
    this.matches = request.items;
    this.list.select(request.selected ?? 0);
    this.measure();
    request.awaited?.then(
      (items) => {
        if (this.isClosed) return;
        this.request = { title: request.title, items };
        this.measure();
        this.narrow();
        if (this.choosesWhenLoaded) this.choose();
        this.choosesWhenLoaded = false;
        redraw();
      },
      () => this.isClosed || this.done(),
    );
  }

  draw(screen: Canvas): void {
    const { widths, request, matches } = this;
    const wanted = Math.max(36, widthOf(request.title) + 6, widths.label + widths.detail + 7);
    const rows = Math.max(1, Math.min(request.items.length, MAX_ROWS, screen.height - 10));
    const box = dialog(screen, request.title, Math.min(wanted, MAX_WIDTH, screen.width), rows + 4);
    box.text(1, 0, '›', 'accent');
    this.editor.draw(box.region(3, 0, box.width - 4, 1));
    const keys = request.items.flatMap(({ key }) => key ?? []);
    const hint = keys.length > 0 ? `press ${keys.sort().reverse().join(' or ')}` : 'type to search';
    if (!this.editor.text) box.text(5, 0, hint, 'muted');
    box.region(0, 1, box.width, 1).fill('─', 'border');
    if (matches.length === 0) box.text(1, 2, request.awaited ? 'loading…' : 'no matches', 'muted');
    const width = Math.min(
      widths.label,
      Math.max(Math.floor(0.4 * box.width), box.width - widths.detail - 5),
    );
    const drawRow = (row: Canvas, index: number): void => {
      row.text(1, 0, matches[index].label, 'text', { width });
      row.text(width + 3, 0, matches[index].detail ?? '', 'muted');
    };
    this.list.draw(box.region(0, 2), drawRow, { view: screen });
  }

  key(key: string): void {
    const { text } = this.editor;
    const answer = this.request.items.find((item) => item.key === key.toLowerCase());
    if (isCancel(key)) this.done();
    else if (answer) this.done(answer.value);
    else if (this.choosesWhenLoaded) return;
    else if (key === 'enter') this.choose();
    else if (Object.hasOwn(MOVES, key)) this.list.actions[MOVES[key]].run();
    else if (this.editor.key(key) && this.editor.text !== text) this.narrow();
  }

  paste(text: string): void {
    this.editor.insert(text);
    this.narrow();
  }

  mouse(event: Mouse): void {
    if (event.kind === 'right-click') this.done();
    else if (this.list.mouse(event) && event.kind === 'double') this.choose();
  }

  private measure(): void {
    for (const { label, detail = '' } of this.request.items) {
      this.widths.label = Math.max(this.widths.label, widthOf(label));
      this.widths.detail = Math.max(this.widths.detail, widthOf(detail));
    }
  }

  private choose(): void {
    if (this.request.awaited) this.choosesWhenLoaded = true;
    else if (this.matches.length > 0) this.done(this.matches[this.list.selected].value);
    else if (this.request.items.length === 0) this.done();
  }

  /**
   * Filters the items and ranks them: an exact label, a label that starts with the text, a label
   * with all the words, and last a match in the detail.
   */
  private narrow(): void {
    const typed = fold(this.editor.text).trim();
    const words = typed.split(/\s+/);
    const ranks: PickRequest<T>['items'][number][][] = [[], [], [], []];
    for (const item of this.request.items) {
      const label = fold(item.label);
      const has = (text: string): boolean => words.every((word) => text.includes(word));
      const all = `${label} ${fold(item.detail ?? '')}`;
      const tests = [label === typed, label.startsWith(typed), has(label), has(all)];
      ranks[tests.indexOf(true)]?.push(item);
    }
    this.matches = ranks.flat();
    this.list.select(0);
  }
}

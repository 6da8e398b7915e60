import { cellsOf, widthOf } from './cells.js';
import type { DecodedPicture } from './graphics/picture.js';
import { type Grid, NO_COLOR, packForeground } from './grid.js';
import type { CellStyle, Style, Theme } from './theme.js';

export type Span = readonly [text: string, style?: Style];

interface Fit {
  /** The most cells that the text may take. The default reaches the right edge. */
  width?: number;
  align?: 'left' | 'center' | 'right';
}

/** A rectangle of the screen, measured in cells. Drawing is clipped to it. */
export class Canvas {
  readonly width: number;
  readonly height: number;
  /** The screen position of the top left corner. */
  readonly left: number;
  readonly top: number;
  /** `theme.colors` is 0 when the terminal shows no colour. */
  readonly theme: Theme;
  private readonly grid: Grid;

  constructor(
    grid: Grid,
    theme: Theme,
    left = 0,
    top = 0,
    width = grid.width,
    height = grid.height,
  ) {
    this.grid = grid;
    this.theme = theme;
    this.left = left;
    this.top = top;
    this.width = width;
    this.height = height;
  }

  /** Returns a canvas for a rectangle, clipped to this one. It may be empty. */
  region(x: number, y: number, width = this.width - x, height = this.height - y): Canvas {
    const within = (value: number, most: number): number =>
      Math.max(0, Math.min(most, Math.floor(value) || 0));
    const [left, top] = [within(x, this.width), within(y, this.height)];
    const [right, bottom] = [within(x + width, this.width), within(y + height, this.height)];
    const size = [Math.max(0, right - left), Math.max(0, bottom - top)];
    return new Canvas(this.grid, this.theme, this.left + left, this.top + top, ...size);
  }

  /**
   * Draws text with its control characters replaced, and with an ellipsis if it does not fit.
   * Returns the x after it.
   */
  text(x: number, y: number, text: string, style: Style = 'text', fit: Fit = {}): number {
    const room = Math.floor(Math.min(fit.width ?? this.width - x, this.width - x));
    if (!(room > 0)) return x;
    const cells = cellsOf(text);
    const cellStyle = this.resolveStyle(style);
    const isCut = cells.length > room;
    let count = isCut ? room - 1 : cells.length;
    while (cells[count] === '') count--;
    const spare = isCut ? 0 : room - count;
    const start =
      Math.floor(x) + { left: 0, center: spare >> 1, right: spare }[fit.align ?? 'left'];
    this.put(start, y, cells, count, cellStyle);
    if (isCut) this.put(start + count++, y, '…', 1, cellStyle);
    return start + count;
  }

  /** Draws several styled texts in a row. Returns the x after them. */
  spans(x: number, y: number, spans: readonly Span[], fit: Fit = {}): number {
    const end = Math.min(this.width, x + (fit.width ?? this.width - x));
    const spare = Math.max(0, end - x - spansWidth(spans));
    let at = x + { left: 0, center: spare >> 1, right: spare }[fit.align ?? 'left'];
    for (const [text, style] of spans) {
      const room = end - at;
      at = this.text(at, y, text, style, { width: room });
      if (widthOf(text) > room) break;
    }
    return at;
  }

  /**
   * Draws one narrow character, such as `▀`. It is fast and unchecked, so never pass it user text.
   */
  cell(x: number, y: number, character: string, style: Style = 'text'): void {
    this.put(Math.floor(x), y, character, 1, this.resolveStyle(style));
  }

  fill(character = ' ', style: Style = 'text'): void {
    const row = character.repeat(this.width);
    for (let y = 0; y < this.height; y++) this.put(0, y, row, this.width, this.resolveStyle(style));
  }

  /** Says that the cells drawn here show `picture`, so that a real image may replace them. */
  offerPicture(picture: DecodedPicture): void {
    const { left, top, width, height } = this;
    this.grid.picture = { picture, left, top, width, height };
  }

  /** Applies one style to everything already drawn here, for example to highlight a row. */
  restyle(style: Style): void {
    const cellStyle = this.resolveStyle(style);
    for (let y = 0; y < this.height; y++) {
      const start = (this.top + y) * this.grid.width + this.left;
      this.grid.fg.fill(packForeground(cellStyle), start, start + this.width);
      this.grid.bg.fill(cellStyle.bg ?? NO_COLOR, start, start + this.width);
    }
  }

  /** Blanks the canvas, draws a border around it, and returns the inside. */
  box(title = '', style: Style = 'border'): Canvas {
    const { width, height } = this;
    const line = '─'.repeat(Math.max(0, width - 2));
    this.fill();
    for (const x of [0, width - 1]) this.region(x, 0, 1).fill('│', style);
    this.text(0, 0, `╭${line}╮`, style);
    this.text(0, height - 1, `╰${line}╯`, style);
    if (title) this.text(2, 0, ` ${title} `, 'heading', { width: width - 4 });
    return this.region(1, 1, width - 2, height - 2);
  }

  resolveStyle(style: Style): CellStyle {
    return typeof style === 'string' ? this.theme.styles[style] : style;
  }

  private put(
    x: number,
    y: number,
    cells: ArrayLike<string>,
    count: number,
    cellStyle: CellStyle,
  ): void {
    let from = Math.max(0, -x);
    while (cells[from] === '') from++;
    const to = Math.min(count, this.width - x);
    if (!(y >= 0 && y < this.height && from < to)) return;
    const { grid } = this;
    const start = (this.top + Math.floor(y)) * grid.width + this.left + x;
    const [fg, bg] = [packForeground(cellStyle), cellStyle.bg ?? NO_COLOR];
    grid.dropPictureUnder(this.top + Math.floor(y), this.left + x + from, this.left + x + to);
    grid.split(start + from);
    grid.split(start + to);
    for (let i = from; i < to; i++) {
      grid.characters[start + i] = cells[i];
      grid.fg[start + i] = fg;
      grid.bg[start + i] = bg;
    }
  }
}

export const spansWidth = (spans: readonly Span[]): number =>
  spans.reduce((sum, [text]) => sum + widthOf(text), 0);

import type { DecodedPicture } from './graphics/picture.js';
import type { CellStyle } from './theme.js';

/** Stands for the terminal's default colour. */
export const NO_COLOR = 1 << 25;
export const COLOR_MASK = (1 << 26) - 1;
/** Each text attribute, with its bit above the colour in a cell's `fg`, and its SGR code. */
export const ATTRIBUTE_BITS = [
  ['bold', 1 << 26, 1],
  ['dim', 1 << 27, 2],
  ['italic', 1 << 28, 3],
  ['underline', 1 << 29, 4],
  ['inverse', 1 << 30, 7],
] as const;

/** Packs a style's foreground colour and attributes into a cell's `fg` value. */
export function packForeground(cellStyle: CellStyle): number {
  return (
    (cellStyle.fg ?? NO_COLOR) |
    (cellStyle.bold ? 1 << 26 : 0) |
    (cellStyle.dim ? 1 << 27 : 0) |
    (cellStyle.italic ? 1 << 28 : 0) |
    (cellStyle.underline ? 1 << 29 : 0) |
    (cellStyle.inverse ? 1 << 30 : 0)
  );
}

/** A picture, and the rectangle of cells that shows it. */
export interface PlacedPicture {
  picture: DecodedPicture;
  left: number;
  top: number;
  width: number;
  height: number;
}

/** The cells of one frame, row by row. The cell after a wide character holds an empty string. */
export class Grid {
  readonly width: number;
  readonly height: number;
  readonly characters: string[];
  readonly fg: Int32Array;
  readonly bg: Int32Array;
  /** The picture that some cells show, for as long as nothing is drawn over them. */
  picture: PlacedPicture | undefined;

  constructor(width: number, height: number) {
    this.width = width;
    this.height = height;
    this.characters = new Array(width * height);
    this.fg = new Int32Array(width * height);
    this.bg = new Int32Array(width * height);
    this.clear();
  }

  clear(): void {
    this.characters.fill(' ');
    this.fg.fill(NO_COLOR);
    this.bg.fill(NO_COLOR);
    this.picture = undefined;
  }

  /** Forgets the picture if it has a cell in row `y`, from column `from` up to `to`. */
  dropPictureUnder(y: number, from: number, to: number): void {
    if (!this.picture) return;
    const { left, top, width, height } = this.picture;
    if (y >= top && y < top + height && from < left + width && to > left) this.picture = undefined;
  }

  blankPicture(): void {
    if (!this.picture) return;
    const { left, top, width, height } = this.picture;
    for (let y = top; y < top + height; y++) {
      const start = y * this.width + left;
      this.characters.fill(' ', start, start + width);
      this.fg.fill(NO_COLOR, start, start + width);
      this.bg.fill(NO_COLOR, start, start + width);
    }
  }

  /** Blanks a wide character that lies across the left edge of the cell at `index`. */
  split(index: number): void {
    const { characters } = this;
    if (characters[index] !== '') return;
    let start = index;
    while (characters[start] === '') start--;
    do characters[start++] = ' ';
    while (characters[start] === '');
  }

  /** The text of each row. */
  lines(): string[] {
    return Array.from({ length: this.height }, (_, y) =>
      this.characters.slice(y * this.width, (y + 1) * this.width).join(''),
    );
  }
}

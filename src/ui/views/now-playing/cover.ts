import type { Canvas } from '../../canvas.js';
import { type DecodedPicture, type Picture, resized } from '../../graphics/picture.js';
import type { CellStyle } from '../../theme.js';

type Cell = readonly [character: string, cellStyle: CellStyle];

/** The bit of each dot of a braille cell, row by row. */
const DOT_BITS = [0x01, 0x08, 0x02, 0x10, 0x04, 0x20, 0x40, 0x80];
const MIN_CONTRAST = 0.1;
const PLAIN: CellStyle = {};

/** Renders a picture in colour, with two pixels per cell, one above the other. */
function halfBlocks(picture: Picture, width: number, height: number): Cell[] {
  const { rgb } = resized(picture, width, 2 * height);
  const colorAt = (i: number): number =>
    (rgb[3 * i] << 16) | (rgb[3 * i + 1] << 8) | rgb[3 * i + 2];
  return Array.from({ length: width * height }, (_, i) => {
    const upper = i + width * Math.floor(i / width);
    return ['▀', { fg: colorAt(upper), bg: colorAt(upper + width) }];
  });
}

/**
 * Returns each pixel's brightness, stretched to span 0 to 1, since dithering hides low contrast.
 */
function levelsOf({ rgb }: Picture): Float32Array {
  const levels = new Float32Array(rgb.length / 3).map(
    (_, i) => (0.3 * rgb[3 * i] + 0.59 * rgb[3 * i + 1] + 0.11 * rgb[3 * i + 2]) / 255,
  );
  const sorted = levels.toSorted();
  const [dark, light] = [0.05, 0.95].map(
    (fraction) => sorted[Math.floor(fraction * sorted.length)],
  );
  if (light - dark < MIN_CONTRAST) return levels;
  return levels.map((level) => Math.min(1, Math.max(0, (level - dark) / (light - dark))));
}

/** Renders a picture as braille, eight dots per cell, with Floyd-Steinberg dithering. */
function dots(picture: Picture, width: number, height: number): Cell[] {
  const [across, down] = [2 * width, 4 * height];
  const levels = levelsOf(resized(picture, across, down));
  const bits = new Uint8Array(width * height);
  let errors = new Float32Array(across + 2);
  for (let y = 0; y < down; y++) {
    const below = new Float32Array(across + 2);
    for (let x = 0; x < across; x++) {
      const level = levels[y * across + x] + errors[x + 1];
      if (level > 0.5) bits[(y >> 2) * width + (x >> 1)] |= DOT_BITS[2 * (y & 3) + (x & 1)];
      const fraction = (level > 0.5 ? level - 1 : level) / 16;
      errors[x + 2] += 7 * fraction;
      below[x] += 3 * fraction;
      below[x + 1] += 5 * fraction;
      below[x + 2] += fraction;
    }
    errors = below;
  }
  return Array.from(bits, (lit) => [lit ? String.fromCharCode(0x2800 + lit) : ' ', PLAIN]);
}

/** Draws a cover picture in terminal cells, and caches them until the size changes. */
export class Cover {
  /** The ratio of columns to rows. A cell is about twice as high as it is wide. */
  readonly aspect: number;
  private readonly picture: DecodedPicture;
  private cells: Cell[] = [];
  private width = 0;

  constructor(picture: DecodedPicture) {
    this.picture = picture;
    this.aspect = (2 * picture.width) / picture.height;
  }

  draw(canvas: Canvas): void {
    const { width, height, theme } = canvas;
    if (width === 0 || height === 0) return;
    if (width !== this.width || width * height !== this.cells.length) {
      this.cells = (theme.colors >= 256 ? halfBlocks : dots)(this.picture, width, height);
      this.width = width;
    }
    for (let i = 0; i < this.cells.length; i++)
      canvas.cell(i % width, Math.floor(i / width), this.cells[i][0], this.cells[i][1]);
    canvas.offerPicture(this.picture);
  }
}

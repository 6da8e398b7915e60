import type { Size } from './terminal-features.js';

export const BAND_ROWS = 6;
/** The character of a column of six pixels is this plus one bit for each pixel. */
const BLANK = 63;

function runLengthEncoded(columns: Uint8Array): string {
  let text = '';
  for (let x = 0, end = 0; x < columns.length; x = end) {
    while (columns[end] === columns[x]) end++;
    if (end === columns.length && columns[x] === 0) break;
    const character = String.fromCharCode(BLANK + columns[x]);
    text += end - x > 3 ? `!${end - x}${character}` : character.repeat(end - x);
  }
  return text;
}

/** Encodes a palette index for each pixel, given a palette of blue, green, red and alpha bytes. */
export function sixelOf(pixels: Uint8Array, palette: Uint8Array, { width, height }: Size): string {
  const percent = (at: number): number => Math.round(palette[at] / 2.55);
  const colors = [...new Set(pixels)].map(
    (i) => `#${i};2;${percent(4 * i + 2)};${percent(4 * i + 1)};${percent(4 * i)}`,
  );
  const bands: string[] = [];
  for (let top = 0; top < height; top += BAND_ROWS) {
    const layers: Uint8Array[] = [];
    for (let y = top; y < Math.min(height, top + BAND_ROWS); y++) {
      for (let x = 0; x < width; x++) {
        const color = pixels[y * width + x];
        layers[color] ??= new Uint8Array(width);
        layers[color][x] |= 1 << (y - top);
      }
    }
    bands.push(layers.flatMap((layer, color) => `#${color}${runLengthEncoded(layer)}`).join('$'));
  }
  // The parameters ask for square pixels, and leave the rest of the last band as it is.
  return `\x1bP0;1;0q"1;1;${width};${height}${colors.join('')}${bands.join('-')}\x1b\\`;
}

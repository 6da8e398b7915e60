import { convertPicture, type DecodedPicture } from './picture.js';
import { BAND_ROWS, sixelOf } from './sixel.js';
import type { ImageProtocol, Size, TerminalFeatures } from './terminal-features.js';

/** A VT340's cell, which is assumed when the terminal does not tell its own. */
const DEFAULT_CELL: Size = { width: 10, height: 20 };
const KITTY_CHUNK = /.{1,4096}/g;
const KITTY_ID = 7301;
/** Deletes the image and frees its data. `q=2` stops the terminal from answering. */
export const KITTY_DELETE = `\x1b_Ga=d,d=I,i=${KITTY_ID},q=2\x1b\\`;
const LONGEST_JPEG_SIDE = 1400;

export interface ImageRequest {
  picture: DecodedPicture;
  /** The columns and rows that the image may cover. */
  cells: Size;
  /** The pixels of a cell, if they are known. */
  cell: Size | undefined;
  features: TerminalFeatures;
  signal: AbortSignal;
}

/** The largest size with the picture's proportions that fits in each of `limits`. */
function fitted(picture: Size, ...limits: Size[]): Size {
  const scale = Math.min(
    ...limits.flatMap(({ width, height }) => [width / picture.width, height / picture.height]),
  );
  const side = (pixels: number): number => Math.max(1, Math.round(pixels * scale));
  return { width: side(picture.width), height: side(picture.height) };
}

const pixelsOf = ({ cells, cell = DEFAULT_CELL }: ImageRequest): Size => ({
  width: cells.width * cell.width,
  height: cells.height * cell.height,
});

/** Transparent pixels become black, as they do in blocks. */
const scaleFilter = ({ width, height }: Size): string =>
  `scale=${width}:${height}:flags=lanczos,format=gbrap,premultiply=inplace=1,format=rgb24`;

async function kitty(request: ImageRequest): Promise<string> {
  const { picture, cells, cell, signal } = request;
  const filter = scaleFilter(fitted(picture, pixelsOf(request)));
  const png = await convertPicture(picture.file, ['-vf', filter, '-c:v', 'png'], signal);
  const stretch = cell ? '' : `c=${cells.width},r=${cells.height},`;
  const keys = `a=T,f=100,i=${KITTY_ID},C=1,${stretch}`;
  const chunks = png.toString('base64').match(KITTY_CHUNK) ?? [];
  return chunks
    .map((chunk, i) => {
      const hasMore = Number(i < chunks.length - 1);
      return `\x1b_G${i === 0 ? keys : ''}q=2,m=${hasMore};${chunk}\x1b\\`;
    })
    .join('');
}

/** The terminal scales the image. It gets twice the pixels, since macOS reports sizes in points. */
async function iterm2(request: ImageRequest): Promise<string> {
  const { picture, cells, signal } = request;
  const { width, height } = pixelsOf(request);
  const longest = { width: LONGEST_JPEG_SIDE, height: LONGEST_JPEG_SIDE };
  const filter = scaleFilter(fitted(picture, { width: 2 * width, height: 2 * height }, longest));
  const output = ['-vf', filter, '-c:v', 'mjpeg', '-pix_fmt', 'yuvj444p', '-q:v', '3'];
  const jpeg = await convertPicture(picture.file, output, signal);
  const keys = `inline=1;size=${jpeg.length};width=${cells.width};height=${cells.height}`;
  return `\x1b]1337;File=${keys};preserveAspectRatio=1:${jpeg.toString('base64')}\x07`;
}

async function sixel(request: ImageRequest): Promise<string> {
  const { picture, features, signal } = request;
  const room = pixelsOf(request);
  // Some terminals fill the last band, which must not reach into the next row of text.
  room.height -= room.height % BAND_ROWS;
  const size = fitted(picture, room, features.largestSixel ?? room);
  const palettegen = `palettegen=max_colors=${features.sixelColors}:reserve_transparent=0`;
  const filter = `${scaleFilter(size)},split[a][b];[a]${palettegen}[p];[b][p]paletteuse`;
  const output = ['-vf', filter, '-pix_fmt', 'pal8', '-c:v', 'rawvideo'];
  const raw = await convertPicture(picture.file, output, signal);
  const count = size.width * size.height;
  const palette = raw.subarray(count);
  // ffmpeg pads the palette to 256 entries with copies, which the terminal may have no register for.
  const colorAt = (index: number): number => palette.readUInt32LE(4 * index);
  const colors = Array.from({ length: 256 }, (_, index) => colorAt(index));
  const firstOf = colors.map((color) => colors.indexOf(color));
  const pixels = raw.subarray(0, count).map((index) => firstOf[index]);
  return sixelOf(pixels, palette, size);
}

/** Each resolves to the escape sequences that draw a picture from the cursor's cell. */
export const ENCODERS: Record<ImageProtocol, (request: ImageRequest) => Promise<string>> = {
  kitty,
  iterm2,
  sixel,
};

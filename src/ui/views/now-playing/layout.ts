import type { Canvas } from '../../canvas.js';

const HEADING_ROWS = 3;
/** From this height up, the meters span the full width below the other panes. */
const TALL_ROWS = 30;
const MIN_CELLS_FOR_COVER = 40;
const MIN_LYRIC_ROWS = 3;

interface Contents {
  /** The cover's ratio of columns to rows, or undefined without a cover. */
  aspect?: number;
  hasLyrics: boolean;
  hasMeters: boolean;
  channels: number;
}

/** A pane that has no room, or nothing to show, is empty. */
type Panes = Record<'cover' | 'heading' | 'lyrics' | 'spectrum' | 'levels', Canvas>;

function coverIn(area: Canvas, aspect: number | undefined): Canvas {
  if (!aspect || area.width < MIN_CELLS_FOR_COVER) return area.region(0, 0, 0, 0);
  const rows = Math.max(1, Math.min(area.height, Math.floor((0.42 * area.width) / aspect)));
  const cells = Math.max(1, Math.round(Math.min(rows * aspect, 0.42 * area.width)));
  return area.region(0, 0, cells, rows);
}

export function panesOf(canvas: Canvas, contents: Contents): Panes {
  const { aspect, hasLyrics, hasMeters, channels } = contents;
  const isTall = canvas.height >= TALL_ROWS;
  const marginX = Math.min(isTall ? 3 : 1, canvas.width >> 4);
  const marginY = isTall ? 1 : 0;
  const [width, height] = [canvas.width - 2 * marginX, canvas.height - 2 * marginY];
  const page = canvas.region(marginX, marginY, width, height);

  const countMeterRows = (): number => {
    if (!hasMeters) return 0;
    if (isTall && (aspect || hasLyrics)) return Math.round(0.4 * height);
    const spare = height - HEADING_ROWS - 1;
    if (!hasLyrics) return spare > 0 ? spare : height - 1;
    return Math.max(0, Math.min(Math.ceil(spare / 2), spare - MIN_LYRIC_ROWS - 1));
  };
  const meterRows = countMeterRows();
  const upperRows = Math.max(1, height - meterRows - (meterRows > 0 ? 1 : 0));
  const cover = coverIn(page.region(0, 0, width, isTall ? upperRows : height), aspect);
  const x = cover.width > 0 ? cover.width + (isTall ? 5 : 2) : 0;
  const upper = page.region(x, 0, width - x, upperRows);
  const meters = page.region(isTall ? 0 : x, height - meterRows);
  const levelRows = meterRows >= channels + 3 && channels < 10 ? channels : 0;
  const headingY = hasLyrics ? 0 : Math.max(0, (upperRows - HEADING_ROWS) >> 1);
  return {
    cover,
    heading: upper.region(0, headingY, upper.width, HEADING_ROWS),
    lyrics: upper.region(0, HEADING_ROWS + 1),
    spectrum: meters.region(0, 0, meters.width, meterRows - levelRows),
    levels: meters.region(0, meterRows - levelRows),
  };
}

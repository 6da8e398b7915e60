import type { CoverProtocol } from '../../system/config.js';
import type { Grid, PlacedPicture } from '../grid.js';
import { ENCODERS, KITTY_DELETE } from './encode-image.js';
import {
  ALL_QUERIES,
  GEOMETRY_QUERIES,
  type ImageProtocol,
  TerminalFeatures,
} from './terminal-features.js';

interface Encoding {
  /** Everything apart from the picture that the sequences depend on. */
  key: string;
  file: Uint8Array;
  aborter: AbortController;
  /** Undefined until it is ready, and for good if it fails. */
  sequences?: string;
}

/** What a frame must write besides its cells. */
interface ImageUpdate {
  /** True if the screen must be erased, which is the one way to remove an image everywhere. */
  mustErase: boolean;
  before: string;
  after: string;
}

/**
 * Replaces a frame's block picture with a real image, where the terminal can show one. The blocks
 * stay until the image is encoded, and while anything is drawn over them.
 */
export class ImageLayer {
  private readonly setting: Exclude<CoverProtocol, 'blocks'>;
  private readonly redraw: () => void;
  private readonly features = new TerminalFeatures();
  /** The screen's size when the terminal was last asked. A new font size changes it too. */
  private askedAt: string | undefined;
  private isAnswered = false;
  private encoding: Encoding | undefined;
  private shown: { encoding: Encoding; move: string } | undefined;

  constructor(setting: Exclude<CoverProtocol, 'blocks'>, redraw: () => void) {
    this.setting = setting;
    this.redraw = redraw;
  }

  readReply(reply: string): void {
    this.isAnswered = this.features.read(reply) || this.isAnswered;
    if (this.isAnswered) this.redraw();
  }

  /** Blanks the cells of `grid` that an image will cover. `isErased` says that the screen will be. */
  update(grid: Grid, isErased: boolean): ImageUpdate {
    const { picture } = grid;
    const queries = picture ? this.queriesFor(grid) : '';
    const encoding = picture && this.encodingOf(picture, grid);
    const move = picture ? `\x1b[${picture.top + 1};${picture.left + 1}H` : '';
    const wanted = encoding?.sequences ? { encoding, move } : undefined;
    if (wanted) grid.blankPicture();
    const isSame = wanted?.encoding === this.shown?.encoding && wanted?.move === this.shown?.move;
    if (isSame && !isErased && !queries) return { mustErase: false, before: '', after: '' };
    // A terminal that does not know a query may print it, so the screen is erased after those too.
    const mustErase = Boolean(this.shown || queries);
    const before = this.remove() + queries;
    this.shown = wanted;
    return { mustErase, before, after: wanted ? move + wanted.encoding.sequences : '' };
  }

  /** Returns what to write, besides erasing the screen, to remove the image. */
  remove(): string {
    const wasShown = Boolean(this.shown);
    this.shown = undefined;
    return wasShown && this.protocol === 'kitty' ? KITTY_DELETE : '';
  }

  close(): void {
    this.encoding?.aborter.abort();
  }

  private get protocol(): ImageProtocol | undefined {
    return this.setting === 'auto' ? this.features.protocol : this.setting;
  }

  private queriesFor({ width, height }: Grid): string {
    const [before, size] = [this.askedAt, `${width}x${height}`];
    if (before === size || (before && !this.protocol)) return '';
    this.askedAt = size;
    this.isAnswered = false;
    return this.protocol ? GEOMETRY_QUERIES : ALL_QUERIES;
  }

  private encodingOf(placed: PlacedPicture, grid: Grid): Encoding | undefined {
    const { protocol, features, encoding: last } = this;
    if (!protocol || (!this.isAnswered && this.setting === 'auto')) return undefined;
    const { picture, width, height } = placed;
    const [cells, cell] = [{ width, height }, features.cellSize(grid)];
    const key = JSON.stringify([protocol, cells, cell, features.sixelColors]);
    const { file } = picture;
    // The tracks of an album hold copies of one picture, which need not be drawn again.
    if (last?.key === key && (last.file === file || Buffer.compare(last.file, file) === 0)) {
      last.file = file;
      return last;
    }
    last?.aborter.abort();
    const encoding: Encoding = { key, file, aborter: new AbortController() };
    this.encoding = encoding;
    ENCODERS[protocol]({ picture, cells, cell, features, signal: encoding.aborter.signal }).then(
      (sequences) => {
        encoding.sequences = sequences;
        this.redraw();
      },
      // The blocks stay.
      () => {},
    );
    return encoding;
  }
}

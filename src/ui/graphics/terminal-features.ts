import type { CoverProtocol } from '../../system/config.js';
import { windowPixels } from './window-pixels.js';

export type ImageProtocol = Exclude<CoverProtocol, 'auto' | 'blocks'>;

export interface Size {
  width: number;
  height: number;
}

/** Asks for the size in pixels of a cell, of the window and of the largest sixel image. */
const SIZE_QUERIES = '\x1b[16t\x1b[14t\x1b[?2;1;0S';
/** Every terminal answers this, and in order, so its answer marks the end of the others. */
const ATTRIBUTES_QUERY = '\x1b[c';
const KITTY_QUERY = '\x1b_Gi=31,s=1,v=1,a=q,t=d,f=24;AAAA\x1b\\';
const NAME_QUERY = '\x1b[>q';
const SIXEL_COLORS_QUERY = '\x1b[?1;1;0S';

export const GEOMETRY_QUERIES = SIXEL_COLORS_QUERY + SIZE_QUERIES + ATTRIBUTES_QUERY;
export const ALL_QUERIES = KITTY_QUERY + NAME_QUERY + GEOMETRY_QUERIES;

/** Multiplexers lose images when they redraw, and the Linux console prints the queries as text. */
export function mayShowImages({ TMUX, STY, TERM = '' }: NodeJS.ProcessEnv): boolean {
  return !TMUX && !STY && !/^(tmux|screen|linux)/.test(TERM);
}

/** What a terminal has said about its graphics. */
export class TerminalFeatures {
  sixelColors = 256;
  largestSixel: Size | undefined;
  private hasKitty = false;
  private hasIterm2 = false;
  private hasSixel = false;
  private cell: Size | undefined;
  private window: Size | undefined;

  /** The best protocol. A sixel image is sized in pixels, so it needs the size of a cell. */
  get protocol(): ImageProtocol | undefined {
    if (this.hasIterm2) return 'iterm2';
    if (this.hasKitty) return 'kitty';
    return this.hasSixel && (this.cell ?? this.window ?? this.largestSixel) ? 'sixel' : undefined;
  }

  /** The pixels of one cell, on a screen of `cells`. It errs on the small side. */
  cellSize(cells: Size): Size | undefined {
    const window = this.window ?? this.largestSixel;
    if (this.cell || !window) return this.cell;
    return sizeOf(window.width / cells.width, window.height / cells.height);
  }

  /** Takes in one reply, without its first ESC. Returns true if it is the last one. */
  read(reply: string): boolean {
    const numbers = (reply.match(/\d+/g) ?? []).map(Number);
    const [kind, first, second, third] = numbers;
    if (reply.startsWith('_G')) this.hasKitty ||= reply.includes(';OK');
    else if (reply.startsWith('P')) this.hasIterm2 = /iTerm2|WezTerm|mintty/i.test(reply);
    else if (reply.endsWith('t')) this[kind === 6 ? 'cell' : 'window'] = sizeOf(second, first);
    else if (reply.endsWith('c')) {
      this.hasSixel = numbers.slice(1).includes(4);
      if (this.hasSixel && !this.cell) this.window = sizeOf(...windowPixels()) ?? this.window;
      return true;
    } else if (first === 0 && kind === 2) this.largestSixel = sizeOf(second, third);
    else if (first === 0 && second >= 4) this.sixelColors = Math.min(256, second);
    return false;
  }
}

function sizeOf(width: number, height: number): Size | undefined {
  if (!(width >= 1 && height >= 1)) return undefined;
  return { width: Math.floor(width), height: Math.floor(height) };
}

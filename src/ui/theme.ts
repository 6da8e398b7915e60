import type { Config } from '../system/config.js';

/** A colour is 0xRRGGBB, or `PALETTE` plus an index into the terminal's 256. */
export const PALETTE = 1 << 24;

export interface CellStyle {
  readonly fg?: number;
  readonly bg?: number;
  readonly bold?: boolean;
  readonly dim?: boolean;
  readonly italic?: boolean;
  readonly underline?: boolean;
  readonly inverse?: boolean;
}

/**
 * The built-in styles, each for 256 colours, 16 colours and no colour. The 256-colour forms are
 * mid-tones, which are readable on both white and black.
 */
const STYLES = {
  text: ['', '', ''],
  title: ['bold', 'bold', 'bold'],
  muted: ['244', 'dim', 'dim'],
  border: ['242', 'dim', 'dim'],
  accent: ['32', 'cyan', ''],
  heading: ['bold 32', 'bold cyan', 'bold'],
  playing: ['bold 168', 'bold magenta', 'bold'],
  marked: ['172', 'yellow', 'underline'],
  selected: ['231 on 25', 'bright-white on blue', 'inverse'],
  /** The cursor of a list that does not have the focus. */
  inactive: ['231 on 242', 'inverse', 'underline'],
  good: ['35', 'green', ''],
  warn: ['172', 'yellow', 'bold'],
  error: ['bold 167', 'bold red', 'bold'],
} as const;

export type StyleName = keyof typeof STYLES;
export type Style = StyleName | CellStyle;
export type ColorCount = 0 | 16 | 256 | 16_777_216;

export interface Theme {
  readonly colors: ColorCount;
  readonly styles: Readonly<Record<StyleName, CellStyle>>;
}

const HUES = ['black', 'red', 'green', 'yellow', 'blue', 'magenta', 'cyan', 'white'];
const NAMES = [...HUES, ...HUES.map((hue) => `bright-${hue}`)];
const ATTRIBUTES = ['bold', 'dim', 'italic', 'underline', 'inverse'];

function parseColor(word: string): number | undefined {
  if (word === 'default') return undefined;
  if (/^#[\da-f]{6}$/.test(word)) return Number.parseInt(word.slice(1), 16);
  if (/^\d+$/.test(word) && Number(word) < 256) return PALETTE + Number(word);
  if (NAMES.includes(word)) return PALETTE + NAMES.indexOf(word);
  throw new Error(`"${word}" is not a colour; write a name such as red, 0 to 255, or #rrggbb`);
}

/** Reads `[ATTRIBUTE...] [COLOUR] [on COLOUR]`. */
function parseStyle(text: string): CellStyle {
  const words = text.toLowerCase().match(/\S+/g) ?? [];
  const cellStyle: Record<string, unknown> = {};
  for (let word = words.shift(); word; word = words.shift()) {
    if (ATTRIBUTES.includes(word)) cellStyle[word] = true;
    else if (word === 'on') cellStyle.bg = parseColor(words.shift() ?? '');
    else cellStyle.fg = parseColor(word);
  }
  return cellStyle;
}

export function colorCount({ NO_COLOR, COLORTERM = '', TERM = '' }: NodeJS.ProcessEnv): ColorCount {
  if (NO_COLOR) return 0;
  if (/^(truecolor|24bit)$/.test(COLORTERM) || TERM.endsWith('-direct')) return 16_777_216;
  return /256|kitty|alacritty|foot|wezterm|ghostty/.test(TERM) ? 256 : 16;
}

/** Merges the user's `[colors]` with the built-in styles, and reports mistakes to the config. */
export function themeOf(colors: ColorCount, config?: Config): Theme {
  const column = colors >= 256 ? 0 : colors === 16 ? 1 : 2;
  const styles = Object.fromEntries(
    Object.entries(STYLES).map(([name, forms]) => [name, parseStyle(forms[column])]),
  ) as Record<StyleName, CellStyle>;
  for (const [name, text] of Object.entries(config?.colors ?? {})) {
    try {
      if (!Object.hasOwn(STYLES, name))
        throw new Error(`there is no style "${name}"; there are ${Object.keys(STYLES).join(', ')}`);
      const cellStyle = parseStyle(text);
      if (colors > 0) styles[name as StyleName] = cellStyle;
    } catch (error) {
      config?.addProblem(['colors', name], (error as Error).message);
    }
  }
  return { colors, styles };
}

import { isNarrow } from './cells.js';
import { ATTRIBUTE_BITS, COLOR_MASK, type Grid, NO_COLOR } from './grid.js';
import { type ColorCount, PALETTE } from './theme.js';

const cubeStep = (level: number): number => (level < 48 ? 0 : Math.max(1, ((level - 35) / 40) | 0));

function nearestOf256(red: number, green: number, blue: number): number {
  const mean = (red + green + blue) / 3;
  const isGrey = Math.max(red, green, blue) - Math.min(red, green, blue) < 16;
  if (isGrey && mean > 4 && mean < 246) return 232 + Math.min(23, Math.round((mean - 8) / 10));
  return 16 + 36 * cubeStep(red) + 6 * cubeStep(green) + cubeStep(blue);
}

function nearestOf16(index: number): number {
  if (index < 16) return index;
  if (index >= 232) return [0, 8, 7, 15][Math.floor((index - 232) / 6)];
  const steps = [36, 6, 1].map((weight) => Math.floor((index - 16) / weight) % 6);
  const most = Math.max(...steps);
  const hue = steps.reduce((bits, step, bit) => bits | (step > most / 2 ? 1 << bit : 0), 0);
  return hue + (most > 3 ? 8 : 0);
}

/** `base` is 30 for the foreground and 40 for the background. */
function colorCode(color: number, base: number, colors: ColorCount): string {
  if (color === NO_COLOR || colors === 0) return '';
  const [red, green, blue] = [(color >> 16) & 255, (color >> 8) & 255, color & 255];
  if (color < PALETTE && colors > 256) return `;${base + 8};2;${red};${green};${blue}`;
  const index = color < PALETTE ? nearestOf256(red, green, blue) : color - PALETTE;
  if (index >= 16 && colors >= 256) return `;${base + 8};5;${index}`;
  const basic = nearestOf16(index);
  return `;${base + (basic < 8 ? basic : 52 + basic)}`;
}

function sgrSequence(fg: number, bg: number, colors: ColorCount): string {
  let code = '\x1b[0';
  for (const [, bit, number] of ATTRIBUTE_BITS) if (fg & bit) code += `;${number}`;
  return `${code}${colorCode(fg & COLOR_MASK, 30, colors)}${colorCode(bg, 40, colors)}m`;
}

/**
 * Returns the escape sequences and text that update the terminal from `shown` to `next`, which have
 * the same size. Terminals disagree on the width of emoji, so after any character that may be wide,
 * the cursor is positioned explicitly and the rest of the row is rewritten.
 */
export function paint(shown: Grid, next: Grid, colors: ColorCount): string {
  const { width, height, characters, fg, bg } = next;
  let text = '';
  let [currentFg, currentBg] = [-1, -1];
  for (let y = 0; y < height; y++) {
    let cursor = -1;
    let mustRewriteRow = false;
    /** A font's block may spill into the next cell, where it stays unless that is rewritten. */
    let spilledAt = -1;
    for (let x = 0, i = y * width; x < width; x++, i++) {
      const character = characters[i];
      const old = shown.characters[i];
      const isSame = character === old && fg[i] === shown.fg[i] && bg[i] === shown.bg[i];
      if (isSame && !mustRewriteRow && x !== spilledAt) continue;
      if (character !== old && old >= '▁' && old <= '█') spilledAt = x + 1;
      // A font's full block may leave a seam between rows, which the background hides.
      const back = character === '█' ? fg[i] & COLOR_MASK : bg[i];
      if (character === '') continue;
      const move = cursor === x ? '' : `\x1b[${y + 1};${x + 1}H`;
      const sgr = fg[i] === currentFg && back === currentBg ? '' : sgrSequence(fg[i], back, colors);
      currentFg = fg[i];
      currentBg = back;
      const isPlain = isNarrow(character);
      mustRewriteRow ||= !isPlain || !isNarrow(old);
      text += move + sgr + (characters[i + 1] === '' ? `  \x1b[${x + 1}G` : '') + character;
      cursor = isPlain ? x + 1 : -1;
    }
  }
  return text && `${text}\x1b[0m`;
}

import { printable } from '../system/printable.js';

export function printLines(lines: string[]): void {
  process.stdout.write(lines.map((line) => `${printable(line).trimEnd()}\n`).join(''));
}

/** Formats JSON, also escaping the control characters that `JSON.stringify` lets through. */
export function jsonLine(value: unknown, indent?: number): string {
  const escaped = (character: string): string =>
    printable(character) === character
      ? character
      : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(value, null, indent).replace(/[^\n -~]/gu, escaped);
}

export function printJson(value: unknown): void {
  process.stdout.write(`${jsonLine(value, 2)}\n`);
}

/**
 * Formats `rows` as indented lines, with their columns aligned. A cell wider than `mostWidth` pushes
 * the rest of its own line aside, and does not widen its column.
 */
export async function table(rows: string[][], mostWidth = Infinity): Promise<string[]> {
  const { default: stringWidth } = await import('string-width');
  const cells = rows.map((row) => row.map(printable));
  const widths = cells[0]?.map((_, i) =>
    cells
      .map((row) => stringWidth(row[i]))
      .reduce((most, width) => (width > mostWidth ? most : Math.max(most, width)), 0),
  );
  const padded = (cell: string, i: number): string =>
    cell + ' '.repeat(Math.max(0, widths[i] - stringWidth(cell)));
  return cells.map((row) => `  ${row.map(padded).join('  ')}`);
}

import { printable } from '../system/printable.js';

export function printLines(lines: string[]): void {
  process.stdout.write(lines.map((line) => `${printable(line).trimEnd()}\n`).join(''));
}

/** JSON leaves some characters that a terminal acts on as they are, so those are escaped too. */
export function printJson(value: unknown): void {
  const escaped = (character: string): string =>
    printable(character) === character
      ? character
      : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  process.stdout.write(`${JSON.stringify(value, null, 2).replace(/[^\n -~]/g, escaped)}\n`);
}

/** `rows` as indented lines, with their columns aligned. */
export async function table(rows: string[][]): Promise<string[]> {
  const { default: stringWidth } = await import('string-width');
  const cells = rows.map((row) => row.map(printable));
  const widths = cells[0]?.map((_, i) => Math.max(...cells.map((row) => stringWidth(row[i]))));
  const padded = (cell: string, i: number): string =>
    cell + ' '.repeat(widths[i] - stringWidth(cell));
  return cells.map((row) => `  ${row.map(padded).join('  ')}`);
}

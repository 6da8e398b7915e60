import { printable } from '../../system/printable.js';
import type { Canvas } from '../canvas.js';
import { graphemesOf, widthOf } from '../cells.js';

/** The longest possible path. */
const MAX_CHARACTERS = 4096;

/** Edits one line of text with readline's keys. */
export class LineEditor {
  private before = '';
  private after = '';

  get text(): string {
    return this.before + this.after;
  }

  set text(text: string) {
    [this.before, this.after] = [text, ''];
  }

  insert(text: string): void {
    const room = Math.max(0, MAX_CHARACTERS - this.text.length);
    this.before += printable(text.replace(/[\r\n]+$/, '').slice(0, room));
  }

  /** Handles a key, and returns false if it is not an editing key. */
  key(key: string): boolean {
    if (key === 'space' || [...key].length === 1) {
      this.insert(key === 'space' ? ' ' : key);
      return true;
    }
    const { before, after, text } = this;
    const at = before.length;
    const left = at - (graphemesOf(before).at(-1)?.length ?? 0);
    const right = at + (graphemesOf(after)[0]?.length ?? 0);
    const wordLeft = before.search(/[^ /]*[ /]*$/);
    const wordRight = at + (/^[ /]*[^ /]*/.exec(after)?.[0].length ?? 0);
    // Each edit lists its keys, the new end of `before`, and the new start of `after`.
    const edits: [string, number, number][] = [
      ['left ctrl-b', left, left],
      ['right ctrl-f', right, right],
      ['ctrl-left alt-b', wordLeft, wordLeft],
      ['ctrl-right alt-f', wordRight, wordRight],
      ['home ctrl-a', 0, 0],
      ['end ctrl-e', text.length, text.length],
      ['backspace', left, at],
      ['delete ctrl-d', at, right],
      ['ctrl-w alt-backspace', wordLeft, at],
      ['ctrl-u', 0, at],
      ['ctrl-k', at, text.length],
    ];
    const edit = edits.find(([keys]) => keys.split(' ').includes(key));
    if (edit) [this.before, this.after] = [text.slice(0, edit[1]), text.slice(edit[2])];
    return edit !== undefined;
  }

  /** Draws the part of the text around the cursor that fits the row. */
  draw(row: Canvas): void {
    const [under = ' ', ...rest] = graphemesOf(this.after.slice(0, 4 * row.width));
    const shown = graphemesOf(this.before).slice(-row.width);
    let width = widthOf(shown.join('')) + widthOf(under);
    while (shown.length > 0 && width > row.width) width -= widthOf(shown.shift() as string);
    row.spans(0, 0, [[shown.join('')], [under, { inverse: true }], [rest.join('')]]);
  }
}

import type { Widgets } from 'blessed';
import type { Mouse } from './view.js';

export type Input = { key: string } | { mouse: Mouse } | { paste: string };

const ESC = '\x1b';
const PASTE_END = `${ESC}[201~`;
/** Matches what follows ESC in a terminal's reply to a query about its graphics. */
const REPLY = `(?:_G|P>\\|)[^${ESC}]*${ESC}\\\\|\\[(?:\\?[\\d;]*[cS]|[46];\\d+;\\d+t)`;
/** Matches a mouse report (SGR or X10), the start of a paste, a reply, or a surrogate pair. */
const SPECIAL = new RegExp(
  `${ESC}\\[(?:<(\\d+);(\\d+);(\\d+)([mM])|M(...)|(200~))|${ESC}(${REPLY})|[\\u{10000}-\\u{10ffff}]`,
  'su',
);
const UNFINISHED_REPLY = `(?:_G|P>)[^${ESC}]*${ESC}?|\\[(?:\\?|[46];\\d+;)[\\d;]*`;
const UNFINISHED = new RegExp(`${ESC}(${UNFINISHED_REPLY}|\\[[<\\d;]*|\\[M.{0,2}|[OP_])?$`);
const STARTS_REPLY = new RegExp(`^${ESC}(${UNFINISHED_REPLY})$`);
/** How long to wait for the rest of an escape sequence before treating it as the Escape key. */
const ESCAPE_MS = 25;
/** How long to wait for the rest of a paste or a reply, which no key can be mistaken for. */
const PASTE_MS = 1000;
const DOUBLE_CLICK_MS = 400;

/** Returns the name by which actions and the config file refer to a key press. */
export function keyName(character: string | undefined, key: Widgets.Events.IKeyEventArg): string {
  const { name, ctrl, meta, shift } = key;
  if (!name) return character ?? '';
  if (name === 'escape') return name;
  const isLetter = name.length === 1;
  const base = isLetter && shift ? name.toUpperCase() : name === 'linefeed' ? 'enter' : name;
  return `${ctrl ? 'ctrl-' : ''}${meta ? 'alt-' : ''}${shift && !isLetter ? 'shift-' : ''}${base}`;
}

/**
 * Parses the terminal input that blessed gets wrong, and passes the rest to `onKeys`. Blessed reads
 * only one mouse report per chunk and drops the keys around it, splits surrogate pairs, and treats
 * pasted text as keys.
 */
export class InputSplitter {
  private readonly onInput: (input: Input) => void;
  private readonly onKeys: (text: string) => void;
  private readonly onReply: (reply: string) => void;
  private buffered = '';
  private isPasting = false;
  private timer: NodeJS.Timeout | undefined;
  private lastClick = { x: -1, y: -1, atMs: 0 };

  constructor(
    onInput: (input: Input) => void,
    onKeys: (text: string) => void,
    onReply: (reply: string) => void = () => {},
  ) {
    this.onInput = onInput;
    this.onKeys = onKeys;
    this.onReply = onReply;
  }

  push(text: string): void {
    clearTimeout(this.timer);
    this.buffered += text;
    while (this.isPasting ? this.takePaste() : this.takeSpecial());
    if (!this.isPasting) this.onKeys(this.take(UNFINISHED.exec(this.buffered)?.index));
    if (!this.buffered && !this.isPasting) return;
    if (!this.isPasting && STARTS_REPLY.test(this.buffered)) {
      this.timer = setTimeout(() => this.take(), PASTE_MS);
      return;
    }
    this.timer = setTimeout(
      () => (this.isPasting ? this.push(PASTE_END) : this.onKeys(this.take())),
      this.isPasting ? PASTE_MS : ESCAPE_MS,
    );
  }

  private take(count = this.buffered.length): string {
    const taken = this.buffered.slice(0, count);
    this.buffered = this.buffered.slice(count);
    return taken;
  }

  private takePaste(): boolean {
    const end = this.buffered.indexOf(PASTE_END);
    if (end < 0) return false;
    this.onInput({ paste: this.take(end) });
    this.take(PASTE_END.length);
    this.isPasting = false;
    return true;
  }

  private takeSpecial(): boolean {
    const match = SPECIAL.exec(this.buffered);
    if (!match) return false;
    const [whole, button, x, y, end, old, paste, reply] = match;
    this.onKeys(this.take(match.index));
    this.take(whole.length);
    if (paste) this.isPasting = true;
    else if (reply) this.onReply(reply);
    else if (old)
      this.mouse(old.charCodeAt(0) - 32, old.charCodeAt(1) - 33, old.charCodeAt(2) - 33);
    else if (end === 'M') this.mouse(Number(button), Number(x) - 1, Number(y) - 1);
    else if (!end) this.onInput({ key: whole });
    return true;
  }

  private mouse(code: number, x: number, y: number): void {
    const kinds: Record<number, Mouse['kind']> = {
      0: 'click',
      2: 'right-click',
      32: 'drag',
      64: 'wheel-up',
      65: 'wheel-down',
    };
    // Ignore the bits for Shift (4), Alt (8) and Ctrl (16).
    let kind = kinds[code & ~28];
    if (kind === 'click') {
      const [last, atMs] = [this.lastClick, performance.now()];
      if (last.x === x && last.y === y && atMs - last.atMs < DOUBLE_CLICK_MS) kind = 'double';
      this.lastClick = { x: kind === 'click' ? x : -1, y, atMs };
    }
    if (kind) this.onInput({ mouse: { kind, x, y } });
  }
}

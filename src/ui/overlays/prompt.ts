import type { Canvas } from '../canvas.js';
import { widthOf } from '../cells.js';
import type { PromptRequest } from '../view.js';
import { LineEditor } from './line-editor.js';
import { isCancel, type Overlay } from './overlay.js';

const MAX_CHOICES_SHOWN = 10;
const histories = new Map<string, string[]>();

function commonPrefix(texts: readonly string[]): string {
  const letters = [...texts[0]];
  for (const text of texts) while (!text.startsWith(letters.join(''))) letters.pop();
  return letters.join('');
}

/** Asks for a line of text on the bottom line, with history and Tab completion. */
export class Prompt implements Overlay {
  private readonly request: PromptRequest;
  private readonly done: (text?: string) => void;
  private readonly editor = new LineEditor();
  private readonly history: string[];
  private recalled: number;
  private draft = '';
  /** The completions that Tab cycles through. `choice` is the index of the current one. */
  private choices: string[] = [];
  private choice = -1;

  constructor(request: PromptRequest, done: (text?: string) => void) {
    this.request = request;
    this.done = done;
    this.editor.text = request.text ?? '';
    this.history = histories.get(request.label) ?? [];
    this.recalled = this.history.length;
  }

  draw(screen: Canvas, bottom: Canvas): void {
    bottom.fill();
    const room = { width: Math.max(1, bottom.width - 12) };
    const x = bottom.text(1, 0, this.request.label, 'heading', room);
    this.editor.draw(bottom.region(x, 0));
    const { choices, choice } = this;
    const count = Math.min(choices.length, MAX_CHOICES_SHOWN, bottom.top - 2);
    if (count <= 0) return;
    const stem = commonPrefix(choices).search(/(\\ |[^ /])*$/);
    const first = Math.max(0, choice - count + 1);
    const names = choices.slice(first, first + count).map((text) => text.slice(stem));
    const title = choices.length > count ? `${choices.length} choices` : '';
    const width = Math.max(widthOf(title) + 2, ...names.map(widthOf)) + 4;
    const box = screen.region(0, bottom.top - count - 2, width, count + 2).box(title, 'accent');
    for (const [y, name] of names.entries()) box.text(1, y, name);
    if (choice >= 0) box.region(0, choice - first, box.width, 1).restyle('selected');
  }

  async key(key: string): Promise<unknown> {
    const { editor, request } = this;
    const { text } = editor;
    if (isCancel(key)) return this.done();
    if (key === 'enter') {
      const earlier = this.history.filter((line) => line !== text);
      if (text) histories.set(request.label, [...earlier, text]);
      return this.done(text);
    }
    if (request.complete && (key === 'tab' || key === 'shift-tab')) {
      await this.complete(key === 'tab' ? 1 : -1);
    } else {
      this.choices = [];
      if (!editor.key(key)) {
        if (request.onKey) return request.onKey(key);
        if (key === 'up' || key === 'down') this.recall(key === 'up' ? -1 : 1);
      }
    }
    return editor.text === text ? undefined : request.onChange?.(editor.text);
  }

  paste(text: string): unknown {
    this.choices = [];
    this.editor.insert(text);
    return this.request.onChange?.(this.editor.text);
  }

  /** The first Tab completes the common prefix, and each further Tab takes the next completion. */
  private async complete(step: number): Promise<void> {
    const { editor } = this;
    const { length } = this.choices;
    if (length > 0) {
      this.choice = (Math.max(this.choice, step < 0 ? 0 : -1) + step + length) % length;
      editor.text = this.choices[this.choice];
      return;
    }
    const { text } = editor;
    const choices = (await this.request.complete?.(text)) ?? [];
    if (choices.length === 0 || editor.text !== text) return;
    const prefix = commonPrefix(choices);
    if (prefix.length >= text.length) editor.text = prefix;
    [this.choices, this.choice] = [choices.length > 1 ? choices : [], -1];
  }

  private recall(step: number): void {
    const { history, editor } = this;
    if (this.recalled === history.length) this.draft = editor.text;
    this.recalled = Math.max(0, Math.min(history.length, this.recalled + step));
    editor.text = history[this.recalled] ?? this.draft;
  }
}

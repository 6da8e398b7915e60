import type { Canvas } from '../canvas.js';
import type { Mouse } from '../view.js';

/** A prompt or dialog drawn over the view. It receives all input until it closes. */
export interface Overlay {
  /** `bottom` is the screen's last line. */
  draw(screen: Canvas, bottom: Canvas): void;
  key(key: string): unknown;
  paste?(text: string): unknown;
  /** Handles a mouse event, given in screen coordinates. */
  mouse?(event: Mouse): unknown;
}

export const isCancel = (key: string): boolean => ['escape', 'ctrl-c', 'ctrl-g'].includes(key);

/** Draws a centred box, shrunk to fit the screen, and returns its inside. */
export function dialog(screen: Canvas, title: string, width: number, height: number): Canvas {
  const [across, down] = [Math.min(width, screen.width), Math.min(height, screen.height)];
  const [x, y] = [(screen.width - across) >> 1, Math.max(0, screen.height - down - 2) >> 1];
  return screen.region(x, y, across, down).box(title, 'accent');
}

/** The lines by which a key scrolls a dialog that shows `rows` of them. */
export function scrollStep(key: string, rows: number): number {
  const steps: [string, number][] = [
    ['j down', 1],
    ['k up', -1],
    ['space pagedown ctrl-f ctrl-d', rows],
    ['pageup ctrl-b ctrl-u', -rows],
    ['G end', Number.MAX_SAFE_INTEGER],
    ['g home', -Infinity],
  ];
  return steps.find(([keys]) => keys.split(' ').includes(key))?.[1] ?? 0;
}

import type { Canvas } from '../canvas.js';
import type { Mouse } from '../view.js';

/** Something over the view, which has all the input until it is done. */
export interface Overlay {
  /** `bottom` is the screen's last line. */
  draw(screen: Canvas, bottom: Canvas): void;
  key(key: string): unknown;
  paste?(text: string): unknown;
  /** In the cells of the screen. */
  mouse?(event: Mouse): unknown;
}

export const isCancel = (key: string): boolean => ['escape', 'ctrl-c', 'ctrl-g'].includes(key);

/** A box in the middle of the screen, no larger than that. Returns its inside. */
export function dialog(screen: Canvas, title: string, width: number, height: number): Canvas {
  const [across, down] = [Math.min(width, screen.width), Math.min(height, screen.height)];
  const [x, y] = [(screen.width - across) >> 1, Math.max(0, screen.height - down - 2) >> 1];
  return screen.region(x, y, across, down).box(title, 'accent');
}

import type { Canvas } from '../canvas.js';
import type { Mouse } from '../view.js';

/** `fraction` is the pointer's position in the target, from 0 (first cell) to 1 (last cell). */
type Handler = (kind: Mouse['kind'], fraction: number) => unknown;

export const onClick =
  (run: () => unknown): Handler =>
  (kind) =>
    kind === 'click' || kind === 'double' ? run() : undefined;

/** The areas of the frame that respond to the mouse, as last drawn. */
export class MouseTargets {
  private targets: { area: Canvas; handler: Handler }[] = [];

  clear(): void {
    this.targets = [];
  }

  /** Registers a handler for the cells of `row` from `from` up to, but not including, `to`. */
  add(row: Canvas, from: number, to: number, handler: Handler): void {
    this.targets.push({ area: row.region(from, 0, to - from), handler });
  }

  /** Returns the handler under the pointer. It still works when a drag leaves its target. */
  at({ x, y }: Mouse): ((event: Mouse) => unknown) | undefined {
    const target = this.targets.find(({ area }) => contains(area, x, y));
    if (!target) return undefined;
    const { left, width } = target.area;
    return (event) =>
      target.handler(event.kind, Math.max(0, Math.min(1, (event.x - left) / (width - 1) || 0)));
  }
}

export const contains = ({ left, top, width, height }: Canvas, x: number, y: number): boolean =>
  x >= left && x < left + width && y >= top && y < top + height;

import type { Canvas } from '../canvas.js';
import type { Mouse } from '../view.js';

/** `share` is how far along the target the pointer is, from 0 in its first cell to 1 in its last. */
type Handler = (kind: Mouse['kind'], share: number) => unknown;

export const onClick =
  (run: () => unknown): Handler =>
  (kind) =>
    kind === 'click' || kind === 'double' ? run() : undefined;

/** The parts of the frame that answer to the mouse, as they were last drawn. */
export class MouseTargets {
  private targets: { area: Canvas; handler: Handler }[] = [];

  clear(): void {
    this.targets = [];
  }

  /** The cells of a row from `from` up to `to`. */
  add(row: Canvas, from: number, to: number, handler: Handler): void {
    this.targets.push({ area: row.region(from, 0, to - from), handler });
  }

  /** What takes events at a place. It goes on taking them while a drag leaves that place. */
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

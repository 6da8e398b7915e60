import type { Canvas } from '../../canvas.js';

const MIN_SPLIT_CELLS = 60;
const [MIN_CURVE_ROWS, GOOD_CURVE_ROWS, MAX_CURVE_ROWS] = [7, 12, 37];

interface Needs {
  filterRows: number;
  controlRows(width: number): number;
  hasCurve: boolean;
  /** Whether the curve has bands to drag, for which it gets the whole width. */
  hasBands: boolean;
  /** Whether the controls have the focus. A narrow screen shows only the focused pane. */
  isInControls: boolean;
}

/** A pane that is not shown is empty. */
type Panes = Record<'filters' | 'rule' | 'controls' | 'curve', Canvas>;

/**
 * Lays out the panes. The curve goes under the controls, or under the filters to avoid scrolling.
 */
export function panesOf(canvas: Canvas, needs: Needs): Panes {
  const { width, height } = canvas;
  const none = canvas.region(0, 0, 0, 0);
  const isSplit = width >= MIN_SPLIT_CELLS;
  const split = Math.min(44, Math.round(0.42 * width));
  const panes = isSplit
    ? {
        filters: canvas.region(0, 0, split),
        rule: canvas.region(split, 0, 1),
        controls: canvas.region(split + 1, 0),
        curve: none,
      }
    : { filters: none, rule: none, controls: none, curve: none };
  if (!isSplit) panes[needs.isInControls ? 'controls' : 'filters'] = canvas;
  if (!needs.hasCurve) return panes;

  const half = Math.min(MAX_CURVE_ROWS, height >> 1);
  if (needs.hasBands && half >= MIN_CURVE_ROWS) {
    const wanted = Math.max(needs.filterRows, needs.controlRows(panes.controls.width || width));
    const top = height - Math.max(half, Math.min(MAX_CURVE_ROWS, height - wanted - 1));
    const above = panesOf(canvas.region(0, 0, width, top), { ...needs, hasCurve: false });
    return { ...above, curve: canvas.region(0, top, width - 1) };
  }

  const underControls = height - needs.controlRows(panes.controls.width) - 1;
  const underFilters = panes.filters.height - needs.filterRows - 1;
  const isLeft =
    underFilters >= MIN_CURVE_ROWS &&
    (!isSplit || (underControls < GOOD_CURVE_ROWS && height < 30));
  const rows = isLeft
    ? Math.min(GOOD_CURVE_ROWS, underFilters)
    : Math.min(MAX_CURVE_ROWS, Math.max(underControls, Math.round(0.4 * height)));
  if (rows < MIN_CURVE_ROWS) return panes;
  const name = isLeft ? 'filters' : 'controls';
  const host = panes[name];
  const curve = host.region(0, height - rows, host.width - 1);
  return { ...panes, curve, [name]: host.region(0, 0, host.width, height - rows - 1) };
}

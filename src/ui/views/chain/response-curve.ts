import {
  AXIS_ROWS,
  type GainScale,
  LABEL_CELLS,
  type Point,
  plotResponse,
  scaleOf,
} from '../../../system/plot.js';
import type { Canvas } from '../../canvas.js';
import type { Context } from '../../view.js';
import type { Band } from './bands.js';
import { CurveSpectrum } from './curve-spectrum.js';

const [LOW_HZ, HIGH_HZ] = [20, 20_000];
const POINTS = 240;
/** Parameters ramp after a change, so the response is requested again after this delay. */
const SETTLE_MS = 200;
/** After a drag, the gain scale stays as it is for this long, so that the band follows the mouse. */
const HOLD_SCALE_MS = 1500;
/** An EQ's plot reaches at least this far above and below its median gain, as room to drag. */
const DRAG_ROOM_DB = 6;
/** How far from a band's number a click may land, in columns. A row counts as two. */
const REACH_CELLS = 3;

/** What is drawn on a curve besides the response. */
interface Marks {
  isHeard: boolean;
  /** Undefined for a filter that cannot have bands. */
  bands?: readonly Band[];
  selected?: number;
}

function gainsToShow(points: readonly Point[], hasBands: boolean): number[] {
  const gains = points.map(({ db }) => Math.max(-200, Math.min(200, db))).sort((a, b) => a - b);
  if (!hasBands) return gains;
  const medianDb = gains[gains.length >> 1];
  // The skirt of a high-pass or a notch would leave too few rows for the other bands.
  const shown = gains.filter((db) => db > medianDb - 4 * DRAG_ROOM_DB);
  return [...shown, medianDb - DRAG_ROOM_DB, medianDb + DRAG_ROOM_DB];
}

/** Plots the selected filter's frequency response, if it reports one, over the music's spectrum. */
export class ResponseCurve {
  private readonly context: Context;
  private known: { id: string; points: Point[] } | undefined;
  private plot: { width: number; height: number; lines: string[] } | undefined;
  private scale: GainScale = { topDb: 0, stepDb: 1 };
  private scaleTimer: NodeJS.Timeout | undefined;
  /** The place of the curve, and of each band's number, in the view as it was last drawn. */
  private area = { x: 0, y: 0, width: 0, height: 0 };
  private handles: { number: number; x: number; y: number }[] = [];
  private readonly spectrum: CurveSpectrum;
  private askedFor = '';
  private isAsking = false;
  private timer: NodeJS.Timeout | undefined;

  constructor(context: Context) {
    this.context = context;
    this.spectrum = new CurveSpectrum(context);
  }

  /**
   * Requests the response again if the filter has changed. Returns whether there is one to draw.
   */
  update(id: string, revision: number): boolean {
    const { state, track } = this.context.status;
    const key = JSON.stringify([id, revision, state, track?.format]);
    if (key !== this.askedFor && !this.isAsking) {
      this.askedFor = key;
      clearTimeout(this.timer);
      void this.ask(id).then(() => {
        clearTimeout(this.timer);
        if (this.known) this.timer = setTimeout(() => this.ask(id), SETTLE_MS).unref();
      });
    }
    return this.known?.id === id;
  }

  /** The factor in frequency of one column, and the gain of one row. */
  get cellSize(): { columnRatio: number; rowDb: number } {
    const highHz = this.known?.points.at(-1)?.hz ?? HIGH_HZ;
    return { columnRatio: (highHz / LOW_HZ) ** (1 / this.area.width), rowDb: this.scale.stepDb };
  }

  draw(canvas: Canvas, view: Canvas, { isHeard, bands, selected }: Marks): void {
    const { width, height } = canvas;
    const points = this.known?.points ?? [];
    const inner = canvas.region(LABEL_CELLS, 0, width - LABEL_CELLS, height - AXIS_ROWS);
    if (inner.width <= 0 || inner.height <= 0 || points.length === 0) {
      this.hide();
      return;
    }
    const [x, y] = [inner.left - view.left, inner.top - view.top];
    this.area = { x, y, width: inner.width, height: inner.height };
    if (this.plot?.width !== width || this.plot.height !== height) {
      if (!this.scaleTimer) this.scale = scaleOf(gainsToShow(points, !!bands), inner.height);
      this.plot = { width, height, lines: plotResponse(points, width, height, this.scale) };
    }
    for (const [row, line] of this.plot.lines.entries()) canvas.text(0, row, line, 'muted');
    const { columnRatio } = this.cellSize;
    this.spectrum.draw(inner, (column) => LOW_HZ * columnRatio ** (column + 0.5));
    for (const [row, line] of this.plot.lines.entries()) {
      for (const { 0: dots, index } of line.matchAll(/[\u2800-\u28ff]+/g))
        canvas.text(index, row, dots, isHeard ? 'playing' : 'muted');
    }
    this.handles = [];
    for (const band of bands ?? []) this.handles.push(this.handleOf(band, points));
    for (const { number, ...at } of this.handles)
      view.text(at.x, at.y, String(number), number === selected ? 'selected' : 'heading');
  }

  /** Call when no curve is drawn, so that the player stops measuring the spectrum. */
  hide(): void {
    this.area = { x: 0, y: 0, width: 0, height: 0 };
    this.spectrum.stop();
  }

  /** The frequency at a cell of the view, or undefined if the cell is outside the curve's area. */
  hzAt(x: number, y: number): number | undefined {
    const [column, row] = [x - this.area.x, y - this.area.y];
    const isInside = column >= 0 && column < this.area.width && row >= 0 && row < this.area.height;
    return isInside ? LOW_HZ * this.cellSize.columnRatio ** (column + 0.5) : undefined;
  }

  /** The number of the band that is drawn nearest to a cell of the view, if one is near. */
  bandAt(x: number, y: number): number | undefined {
    const distances = this.handles.map((at) => Math.abs(at.x - x) + 2 * Math.abs(at.y - y));
    return this.handles[distances.lastIndexOf(Math.min(REACH_CELLS, ...distances))]?.number;
  }

  holdScale(): void {
    clearTimeout(this.scaleTimer);
    this.scaleTimer = setTimeout(() => {
      this.scaleTimer = undefined;
      this.plot = undefined;
      this.context.redraw();
    }, HOLD_SCALE_MS).unref();
  }

  private handleOf({ number, fields }: Band, points: Point[]): (typeof this.handles)[number] {
    const { area, scale } = this;
    const hz = Number(fields.hz.link?.value ?? fields.hz.value);
    const { db } = points.find((point) => point.hz >= hz) ?? points[points.length - 1];
    const column = Math.floor(Math.log(hz / LOW_HZ) / Math.log(this.cellSize.columnRatio));
    const row = Math.round((scale.topDb - db) / scale.stepDb);
    const end = (at: { number: number; x: number }): number => at.x + String(at.number).length;
    const x = area.x + Math.max(0, Math.min(area.width - String(number).length, column));
    const ys = [0, -1, 1, -2, 2].map(
      (by) => area.y + Math.max(0, Math.min(area.height - 1, row + by)),
    );
    // Numbers that touch would read as one, so the later band's moves to a free row.
    const isFree = (y: number): boolean =>
      !this.handles.some((at) => at.y === y && at.x <= end({ number, x }) && x <= end(at));
    return { number, x, y: ys.find(isFree) ?? ys[0] };
  }

  private async ask(id: string): Promise<void> {
    const { context } = this;
    const highHz = Math.min(HIGH_HZ, (context.status.track?.format.sampleRate ?? 44_100) / 2);
    const frequencies = Array.from(
      { length: POINTS },
      (_, i) => LOW_HZ * (highHz / LOW_HZ) ** (i / (POINTS - 1)),
    );
    this.isAsking = true;
    const gains = await context.call('chain.response', { id, frequencies }).catch(() => null);
    this.isAsking = false;
    // A gain of minus infinity arrives as null in JSON.
    const points = gains?.map((db, i) => ({ hz: frequencies[i], db: db ?? -200 }));
    this.known = points && { id, points };
    this.plot = undefined;
    context.redraw();
  }
}

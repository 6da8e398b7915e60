import { type Point, plotResponse } from '../../../system/plot.js';
import type { Canvas } from '../../canvas.js';
import type { Context } from '../../view.js';

const [LOW_HZ, HIGH_HZ] = [20, 20_000];
const POINTS = 240;
/** Parameters ramp after a change, so the response is requested again after this delay. */
const SETTLE_MS = 200;

/** Plots the frequency response of the selected filter, if the filter reports one. */
export class ResponseCurve {
  private readonly context: Context;
  private known: { id: string; points: Point[] } | undefined;
  private plot: { width: number; height: number; lines: string[] } | undefined;
  private askedFor = '';
  private isAsking = false;
  private timer: NodeJS.Timeout | undefined;

  constructor(context: Context) {
    this.context = context;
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

  draw(canvas: Canvas, isHeard: boolean): void {
    const { width, height } = canvas;
    if (this.plot?.width !== width || this.plot.height !== height)
      this.plot = { width, height, lines: plotResponse(this.known?.points ?? [], width, height) };
    for (const [y, line] of this.plot.lines.entries()) {
      canvas.text(0, y, line, 'muted');
      for (const { 0: dots, index } of line.matchAll(/[\u2800-\u28ff]+/g))
        canvas.text(index, y, dots, isHeard ? 'playing' : 'muted');
    }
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

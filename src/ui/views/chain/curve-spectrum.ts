import type { Subscription } from 'rxjs';
import type { Canvas } from '../../canvas.js';
import type { Context } from '../../view.js';
import { MeterBallistics } from '../now-playing/ballistics.js';
import { heightAt } from '../now-playing/spectrum.js';

/** The music's live spectrum, as the background of a response curve. */
export class CurveSpectrum {
  private readonly context: Context;
  private readonly meters = new MeterBallistics();
  private subscription: Subscription | undefined;

  constructor(context: Context) {
    this.context = context;
  }

  /** Draws a bar in each column. The player measures the spectrum from now until `stop`. */
  draw(canvas: Canvas, hzOf: (column: number) => number): void {
    const { context, meters } = this;
    this.subscription ??= context.observe('meters').subscribe((reading) => {
      meters.update(reading, performance.now());
      context.redraw();
    });
    const { width, height } = canvas;
    const bars = Array.from({ length: width }, (_, column) =>
      Math.round(height * heightAt(meters.spectrum, hzOf(column))),
    );
    for (let row = 0; row < height; row++) {
      canvas.text(
        0,
        height - 1 - row,
        bars.map((bar) => (bar > row ? '░' : ' ')).join(''),
        'border',
      );
    }
  }

  stop(): void {
    this.subscription?.unsubscribe();
    this.subscription = undefined;
    this.meters.update(null, performance.now());
  }
}

import type { Context, Mouse } from '../../view.js';
import { addBand } from './band-actions.js';
import { type Band, hasBands } from './bands.js';
import { type Control, stepped } from './controls.js';
import type { Cursor } from './cursor.js';
import type { LiveChain } from './live-chain.js';
import type { ResponseCurve } from './response-curve.js';

/** A band as it was when the mouse took hold of it. */
interface Grip {
  band: Band;
  x: number;
  y: number;
  /** The factor in frequency of one column, and the gain of one row. */
  columnRatio: number;
  rowDb: number;
  hasMoved?: boolean;
}

const within = ({ min = 0, max = 1 }: Control, value: number): number =>
  Math.min(max, Math.max(min, value));

/** Edits the bands of a parametric EQ with the mouse, on its curve. */
export class CurveMouse {
  private readonly context: Context;
  private readonly chain: LiveChain;
  private readonly cursor: Cursor;
  private readonly curve: ResponseCurve;
  private grip: Grip | undefined;

  constructor(context: Context, chain: LiveChain, cursor: Cursor, curve: ResponseCurve) {
    this.context = context;
    this.chain = chain;
    this.cursor = cursor;
    this.curve = curve;
  }

  /** Returns whether the event is for the curve. A drag that began there may leave it. */
  takes({ kind, x, y }: Mouse): boolean {
    if (kind === 'drag') return this.grip !== undefined;
    this.grip = undefined;
    const { filter } = this.cursor;
    return filter !== undefined && hasBands(filter) && this.curve.hzAt(x, y) !== undefined;
  }

  handle({ kind, x, y }: Mouse): unknown {
    const { context, chain, cursor, curve } = this;
    if (kind === 'drag') return this.grip && this.drag(this.grip, x, y);
    const number = curve.bandAt(x, y);
    cursor.goToBand(number);
    const [id, band] = [cursor.filter?.id ?? '', cursor.control?.band];
    if (kind === 'wheel-up' || kind === 'wheel-down') {
      const q = band?.fields.q;
      const value = q && stepped(q, kind === 'wheel-up' ? 1 : -1, 'normal');
      return q && value !== undefined && chain.set(id, q, value);
    }
    if (number === undefined || !band) {
      const hz = Number(curve.hzAt(x, y)?.toPrecision(2));
      return kind === 'double' && addBand(context, chain, cursor, hz);
    }
    if (kind === 'right-click') return chain.set(id, band.fields.type, 'off');
    this.grip = { band, x, y, ...curve.cellSize };
    return undefined;
  }

  private drag(grip: Grip, x: number, y: number): unknown {
    const { hz, gain } = grip.band.fields;
    const movedHz = Number(hz.value) * grip.columnRatio ** (x - grip.x);
    const values = { [hz.id]: within(hz, x === grip.x ? movedHz : Number(movedHz.toPrecision(3))) };
    if (gain) {
      const movedDb = Number(gain.value) + grip.rowDb * (grip.y - y);
      values[gain.id] = within(gain, Number(movedDb.toFixed(2)));
    }
    this.curve.holdScale();
    const { hasMoved = false } = grip;
    grip.hasMoved = true;
    return this.chain.setTogether(this.cursor.filter?.id ?? '', values, hasMoved);
  }
}

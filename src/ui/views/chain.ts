import type { Subscription } from 'rxjs';
import type { Canvas } from '../canvas.js';
import type { Actions, Context, Mouse, View, ViewFactory } from '../view.js';
import { bandActions } from './chain/band-actions.js';
import { fieldAt } from './chain/band-row.js';
import { hasBands } from './chain/bands.js';
import { controlActions } from './chain/control-actions.js';
import { drawControls, rowsWanted } from './chain/control-pane.js';
import { type Columns, pointedAt } from './chain/control-row.js';
import { Cursor } from './chain/cursor.js';
import { CurveMouse } from './chain/curve-mouse.js';
import { filterActions } from './chain/filter-actions.js';
import { drawFilters, INDICATOR_CELLS } from './chain/filter-pane.js';
import { findActions } from './chain/find-actions.js';
import { panesOf } from './chain/layout.js';
import { linkActions } from './chain/link-actions.js';
import { LiveChain } from './chain/live-chain.js';
import { drawPreampOffer, preampActions } from './chain/preamp.js';
import { ResponseCurve } from './chain/response-curve.js';

class ChainView implements View {
  readonly title = 'Chain';
  private readonly context: Context;
  private readonly chain: LiveChain;
  private readonly cursor: Cursor;
  private readonly curve: ResponseCurve;
  private readonly curveMouse: CurveMouse;
  private subscription: Subscription | undefined;
  /** The layout of the controls pane as last drawn, or undefined while it is hidden. */
  private drawn: { x: number; width: number; columns: Columns } | undefined;
  private isSliding = false;

  constructor(context: Context) {
    this.context = context;
    this.chain = new LiveChain(context);
    this.cursor = new Cursor(this.chain);
    this.curve = new ResponseCurve(context);
    this.curveMouse = new CurveMouse(context, this.chain, this.cursor, this.curve);
  }

  get actions(): Actions {
    const { context, chain, cursor } = this;
    return {
      ...controlActions(context, chain, cursor),
      ...bandActions(context, chain, cursor),
      ...findActions(context, cursor),
      ...linkActions(context, chain, cursor),
      ...filterActions(context, chain, cursor),
      ...preampActions(context, chain),
      ...cursor.list.actions,
    };
  }

  shown(): void {
    this.subscription ??= this.chain.watch();
  }

  hidden(): void {
    this.curve.hide();
    this.subscription?.unsubscribe();
    this.subscription = undefined;
  }

  close(): void {
    this.hidden();
  }

  draw(whole: Canvas): void {
    const { chain, cursor, curve, context } = this;
    const canvas = drawPreampOffer(whole, context);
    const { filter } = cursor;
    this.drawn = undefined;
    if (!filter) {
      curve.hide();
      const [add, load] = ['add', 'load-preset'].map((name) => context.keyFor(name));
      const [y, fit] = [Math.max(0, (canvas.height >> 1) - 1), { align: 'center' } as const];
      canvas.text(0, y, 'The chain has no filters', 'text', fit);
      canvas.text(0, y + 1, `${add} adds one, ${load} loads a preset`, 'muted', fit);
      return;
    }
    const { filters } = chain;
    const isEnabled = context.status.chainEnabled;
    const panes = panesOf(canvas, {
      filterRows: 1 + filters.length,
      controlRows: (width) => rowsWanted(filter, cursor.controls, width),
      hasCurve: curve.update(filter.id, chain.revision),
      hasBands: hasBands(filter),
      isInControls: cursor.control !== undefined,
    });
    drawFilters(panes.filters, canvas, { filters, cursor, isEnabled });
    panes.rule.fill('│', 'border');
    curve.draw(panes.curve, canvas, {
      isHeard: isEnabled && !filter.bypassed,
      bands: hasBands(filter) ? cursor.bands : undefined,
      selected: cursor.control?.band?.number,
    });
    const columns = panes.controls.width > 0 && drawControls(panes.controls, canvas, cursor);
    if (columns)
      this.drawn = { x: panes.controls.left - canvas.left, width: panes.controls.width, columns };
  }

  mouse(event: Mouse): unknown {
    const { cursor, drawn } = this;
    const { kind, x } = event;
    if (kind === 'drag' && this.isSliding) return this.point(event);
    this.isSliding = false;
    if (this.curveMouse.takes(event)) return this.curveMouse.handle(event);
    if (drawn && x >= drawn.x) {
      if (!cursor.controlList.mouse(event)) return undefined;
      cursor.enter();
      if (cursor.control?.band) cursor.field = fieldAt(x - drawn.x, drawn.width) ?? cursor.field;
      return kind === 'right-click' ? this.actions.reset.run() : this.point(event);
    }
    if (!cursor.filterList.mouse(event)) return undefined;
    cursor.leave();
    if (x < INDICATOR_CELLS) return this.actions.bypass.run();
    return kind === 'double' && cursor.enter();
  }

  private point({ kind, x }: Mouse): unknown {
    const { filter, control } = this.cursor;
    if (!filter || !control || !this.drawn) return undefined;
    if (control.band) return kind === 'double' && this.actions.edit.run();
    const value = pointedAt(control, this.drawn.columns, x - this.drawn.x, kind === 'drag');
    if (value === undefined) return kind === 'double' && this.actions.edit.run();
    this.isSliding = control.type === 'number';
    return value !== control.value && this.chain.set(filter.id, control, value, kind === 'drag');
  }
}

export const chainView: ViewFactory = (context) => new ChainView(context);

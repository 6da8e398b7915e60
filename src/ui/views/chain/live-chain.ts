import { merge, type Subscription, tap } from 'rxjs';
import type { FilterStatus } from '../../../chain-editor/status.js';
import type { ParamValue } from '../../../plugin/index.js';
import { TaskQueue } from '../../../system/task-queue.js';
import type { Context } from '../../view.js';
import { type Control, controlsOf } from './controls.js';

const keyOf = (id: string, control: Control): string =>
  JSON.stringify([id, control.source, control.id]);

/** The player's filters, overlaid with the edits that the player has not yet confirmed. */
export class LiveChain {
  /** Goes up at each change to the chain, including the reload of a filter's file. */
  revision = 0;
  private readonly context: Context;
  private readonly pending = new Map<string, ParamValue>();
  private readonly controls = new WeakMap<FilterStatus, Control[]>();
  private nextValues: { id: string; values: Record<string, ParamValue>; drag: boolean } | undefined;
  private latest: FilterStatus[] | undefined;
  private readonly editQueue = new TaskQueue();

  constructor(context: Context) {
    this.context = context;
  }

  get filters(): FilterStatus[] {
    return this.latest ?? this.context.status.chain;
  }

  /** Keeps `filters` current, with their loads and meters, until unsubscribed. */
  watch(): Subscription {
    const { context } = this;
    const edits$ = context.observe('chain').pipe(tap(() => this.revision++));
    const subscription = merge(edits$, context.observe('chainMeters')).subscribe((filters) => {
      this.latest = filters;
      context.redraw();
    });
    subscription.add(() => {
      this.latest = undefined;
    });
    return subscription;
  }

  controlsOf(filter: FilterStatus): Control[] {
    const controls = this.controls.get(filter) ?? controlsOf(filter);
    this.controls.set(filter, controls);
    if (this.pending.size === 0) return controls;
    return controls.map((control) => ({
      ...control,
      value: this.pending.get(keyOf(filter.id, control)) ?? control.value,
    }));
  }

  /** Runs an edit after the earlier ones, so that it sees the chain as they left it. */
  queueEdit<T>(edit: () => Promise<T> | T): Promise<T> {
    return this.editQueue.run(edit);
  }

  /**
   * Sets a control. Of the values set while a request is in flight, as in a drag, only the last is
   * sent. With `continuesDrag`, it joins the previous edit's undo step.
   */
  async set(id: string, control: Control, value: ParamValue, continuesDrag = false): Promise<void> {
    const key = keyOf(id, control);
    const isSending = this.pending.has(key);
    this.pending.set(key, value);
    if (isSending) return;
    try {
      let sent: ParamValue | undefined;
      while (sent !== this.pending.get(key)) {
        sent = this.pending.get(key) as ParamValue;
        await this.send(id, control, sent, continuesDrag);
      }
    } finally {
      this.pending.delete(key);
    }
  }

  /**
   * Sets several parameters in one edit. Of the calls that wait for their turn, the last is sent.
   * With `continuesDrag`, it joins the previous edit's undo step.
   */
  setTogether(
    id: string,
    values: Record<string, ParamValue>,
    continuesDrag: boolean,
  ): Promise<unknown> {
    this.nextValues = { id, values, drag: this.nextValues?.drag ?? continuesDrag };
    return this.queueEdit(() => {
      const { nextValues } = this;
      this.nextValues = undefined;
      return nextValues && this.context.call('chain.set', nextValues);
    });
  }

  private send(
    id: string,
    { source, id: key }: Control,
    value: ParamValue,
    drag: boolean,
  ): Promise<unknown> {
    const { context } = this;
    if (source === 'param')
      return context.call('chain.set', { id, values: { [key]: value }, drag });
    return source === 'program'
      ? context.call('chain.program', { id, program: String(value) })
      : context.call('chain.configure', { id, key, value: String(value) });
  }
}

import type { Subscription } from 'rxjs';
import { ScrollList } from '../scroll-list.js';
import type { Actions, Context, View } from '../view.js';
import { wasJustAnswered } from './queue/confirm.js';
import { editActions } from './queue/edit-actions.js';
import { fileActions } from './queue/file-actions.js';
import { drawWelcome } from './queue/rows.js';
import { searchActions } from './queue/search.js';
import { QueueWindow } from './queue/window.js';

/** The most ids sent in one message, which keeps it well under the socket's limit. */
const MAX_IDS = 100_000;

export function queueView(context: Context): View {
  const { call } = context;
  const window = new QueueWindow(context);
  const list = new ScrollList(() => window.length);
  /** The row where marking started. The marked rows run from here to the cursor. */
  let anchor: number | undefined;
  /** The index of the current track. A cursor on this row moves on when the track changes. */
  let current = 0;
  let dragged: number | undefined;
  let subscription: Subscription | undefined;

  function marked(): [first: number, last: number] {
    const other = Math.max(0, Math.min(anchor ?? list.selected, window.length - 1));
    return [Math.min(other, list.selected), Math.max(other, list.selected)];
  }

  async function markedIds(): Promise<number[]> {
    return (await window.range(...marked())).map(({ id }) => id);
  }

  async function play(): Promise<void> {
    if (wasJustAnswered()) return;
    const [entry] = await window.range(list.selected, list.selected);
    if (entry) await call('play', { id: entry.id });
  }

  async function remove(): Promise<void> {
    const [[first], ids] = [marked(), await markedIds()];
    for (let at = 0; at < ids.length; at += MAX_IDS)
      await call('queue.remove', { ids: ids.slice(at, at + MAX_IDS) });
    anchor = undefined;
    await window.refresh();
    list.select(first);
  }

  async function moveBy(rows: number): Promise<void> {
    const [first, last] = marked();
    const by = Math.max(-first, Math.min(rows, window.length - 1 - last));
    if (by === 0) return;
    const cursor = list.selected;
    await call('queue.move', { ids: await markedIds(), index: first + by });
    await window.refresh();
    if (anchor !== undefined) anchor += by;
    list.select(cursor + by);
  }

  async function moveNext(): Promise<void> {
    await call('queue.promote', { ids: (await markedIds()).slice(0, MAX_IDS) });
    anchor = undefined;
    await window.refresh();
  }

  const actions: Actions = {
    play: { keys: ['enter'], summary: 'play this track', hint: 'play', run: play },
    ...fileActions(context),
    remove: {
      keys: ['d', 'x', 'delete'],
      summary: 'remove the selected tracks',
      hint: 'remove',
      run: remove,
    },
    ...searchActions(context, list),
    mark: {
      keys: ['v', 'V'],
      summary: 'start or stop marking a range of tracks',
      hint: 'mark',
      run() {
        anchor = anchor === undefined ? list.selected : undefined;
      },
    },
    unmark: {
      keys: ['escape'],
      summary: 'stop marking',
      run() {
        anchor = undefined;
      },
    },
    'move-down': {
      keys: ['J', 'shift-down'],
      summary: 'move the selected tracks down',
      run: () => moveBy(1),
    },
    'move-up': {
      keys: ['K', 'shift-up'],
      summary: 'move the selected tracks up',
      run: () => moveBy(-1),
    },
    'move-next': { keys: ['e'], summary: 'move the selected tracks to play next', run: moveNext },
    ...editActions(context),
    current: {
      keys: ['c', 'i'],
      summary: 'go to the current track',
      run: () => list.reveal(context.status.index ?? 0),
    },
    ...list.actions,
  };

  let serial: number | undefined;
  function followCurrentTrack(): void {
    const { index, track } = context.status;
    if (index === null) return;
    const isNew = track?.serial !== serial;
    if (isNew && list.selected === current && anchor === undefined && index < window.length)
      list.reveal(index);
    serial = track?.serial;
    if (isNew || window.at(index)?.id !== track?.id || list.selected === index) current = index;
  }

  return {
    title: 'Queue',
    actions,
    async details() {
      const [entry] = await window.range(list.selected, list.selected);
      return entry && call('queue.details', { id: entry.id });
    },
    shown() {
      subscription = context.observe('queue').subscribe(({ length }) => {
        window.length = length;
        if (length === 0) anchor = undefined;
        window.invalidate();
      });
      for (const stream of ['ratings', 'listens'] as const)
        subscription.add(context.observe(stream).subscribe(() => window.invalidate()));
    },
    hidden: () => subscription?.unsubscribe(),
    async mouse(event) {
      if (event.kind === 'drag' && dragged !== undefined) {
        const rows = list.indexAt(event.y) - list.indexAt(dragged);
        dragged = event.y;
        return moveBy(rows);
      }
      dragged = list.mouse(event) ? event.y : undefined;
      if (dragged !== undefined && event.kind === 'double') await play();
    },
    draw(canvas) {
      const { length } = window;
      if (length === 0) return drawWelcome(canvas, context);
      const { rows } = window;
      const top = canvas.height < 8 ? 0 : rows.summary ? 2 : 1;
      if (top > 1) canvas.text(1, 0, rows.summary, 'title', { width: canvas.width - 2 });
      if (top > 0) rows.drawHeader(canvas.region(0, top - 1, canvas.width - 1, 1));
      list.rows = canvas.height - top;
      followCurrentTrack();
      const [first, last] = marked();
      const { index: currentIndex } = context.status;
      const drawRow: Parameters<ScrollList['draw']>[1] = (row, index) => {
        const isMarked = anchor !== undefined && index >= first && index <= last;
        rows.drawEntry(row, index, { isMarked, isCurrent: index === currentIndex });
      };
      list.draw(canvas.region(0, top), drawRow, {
        view: canvas,
        headingAt: (index, isTop) => rows.headingAt(index, isTop),
      });
      window.setViewport(list.top, list.rows);
    },
  };
}

import type { Actions, Context } from '../../view.js';
import { confirm } from './confirm.js';

const ORDERS = [
  { label: 'album artist', detail: 'then year and album', value: ['albumartist', 'year'] },
  ...['artist', 'album', 'title', 'year', 'genre', 'composer', 'duration', 'path'].map((field) => ({
    label: field,
    value: [field],
  })),
];

/** The keys that change the whole queue, and that undo and redo its edits. */
export function editActions(context: Context): Actions {
  const { call, say, keyFor } = context;
  const sort = (reverse: boolean) => async (): Promise<void> => {
    const fields = await context.pick({
      title: reverse ? 'Sort, reversed' : 'Sort by',
      items: ORDERS,
    });
    if (!fields) return;
    say('Sorting…');
    // Reading the tags of a long queue takes a while, and the keys must go on working meanwhile.
    context.attempt(async () => {
      await call('queue.sort', { fields, reverse });
      say(`Sorted; ${keyFor('undo')} undoes it`);
    });
  };
  return {
    undo: {
      keys: ['u'],
      summary: 'undo the last edit of the queue',
      run: async () => say(`Undone: ${await call('queue.undo')}`),
    },
    redo: {
      keys: ['U', 'ctrl-r'],
      summary: 'redo the last undone edit',
      run: async () => say(`Redone: ${await call('queue.redo')}`),
    },
    sort: { keys: ['t'], summary: 'sort the queue', run: sort(false) },
    'sort-reversed': { keys: ['T'], summary: 'sort the queue, reversed', run: sort(true) },
    clear: {
      keys: ['D'],
      summary: 'empty the queue',
      async run() {
        if (!(await confirm(context, 'Empty the queue?', 'remove every track'))) return;
        await call('queue.clear');
        say(`Emptied the queue; ${keyFor('undo')} brings it back`);
      },
    },
  };
}

import { TaskQueue } from '../../../system/task-queue.js';
import type { ScrollList } from '../../scroll-list.js';
import type { Actions, Context } from '../../view.js';

/**
 * The keys that search the queue. The player does the search, since only it has the whole queue.
 */
export function searchActions(context: Context, list: ScrollList): Actions {
  // A search of a long queue takes a while, and the next match is counted from where it ends.
  const searches = new TaskQueue();
  let wanted = '';
  let isSearching = false;
  let pending: (() => Promise<void>) | undefined;

  async function goTo(text: string, from: number, backwards = false): Promise<boolean> {
    const index = await context.call('queue.find', { text, from, backwards });
    if (index !== null && text === wanted) list.reveal(index);
    return index !== null;
  }

  /** Runs one search at a time. Of those requested meanwhile, only the last runs. */
  async function asTyped(text: string, from: number): Promise<void> {
    wanted = text;
    pending = async () => {
      // A query that is half typed, such as `year:19x`, is reported only once it is entered.
      if (!(await goTo(text, from).catch(() => false)) && text === wanted) list.reveal(from);
    };
    if (isSearching) return;
    isSearching = true;
    try {
      for (let work: typeof pending | undefined = pending; work; work = pending) {
        pending = undefined;
        await work();
      }
    } finally {
      isSearching = false;
    }
  }

  async function find(from: number, backwards = false): Promise<void> {
    if (!wanted) context.say(`Search with ${context.keyFor('search')} first`);
    else if (!(await goTo(wanted, from, backwards))) context.say(`No track matches "${wanted}"`);
  }

  return {
    search: {
      keys: ['/'],
      summary: 'search as you type',
      hint: 'search',
      run: () =>
        searches.run(async () => {
          const [start, earlier] = [list.selected, wanted];
          const onChange = (text: string): void => context.attempt(() => asTyped(text, start));
          const text = await context.prompt({ label: '/', onChange });
          pending = undefined;
          wanted = text || earlier;
          if (text === undefined) list.reveal(start);
          else await find(text ? start : start + 1);
        }),
    },
    'next-match': {
      keys: ['n'],
      summary: 'next match',
      run: () => searches.run(() => find(list.selected + 1)),
    },
    'previous-match': {
      keys: ['N'],
      summary: 'previous match',
      run: () =>
        searches.run(() => find((list.selected || context.status.queueLength || 1) - 1, true)),
    },
  };
}

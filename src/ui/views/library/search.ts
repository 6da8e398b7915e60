import type { ScrollList } from '../../scroll-list.js';
import type { Actions, Context } from '../../view.js';

export interface Searchable {
  readonly query: string;
  /** The list that the arrow keys move through while the user types. */
  readonly results: ScrollList;
  search(query: string): unknown;
}

/** The keys for a search that filters a list as the user types. Enter keeps it; Escape ends it. */
export function searchActions(context: Context, target: Searchable): Actions {
  return {
    search: {
      keys: ['/'],
      summary: 'search as you type',
      hint: 'search',
      async run() {
        context.attempt(() => target.search(''));
        const answer = await context.prompt({
          label: '/',
          onChange: (text) => target.search(text),
          onKey: (key) =>
            Object.values(target.results.actions)
              .find(({ keys }) => keys.includes(key))
              ?.run(),
        });
        await target.search(answer ?? '');
      },
    },
    'end-search': { keys: ['escape'], summary: 'end the search', run: () => target.search('') },
  };
}

import type { ScrollList } from '../../scroll-list.js';
import type { Actions, Context } from '../../view.js';

export interface Searchable {
  readonly query: string;
  /** The list that the arrow keys move in while the words are typed. */
  readonly results: ScrollList;
  search(query: string): void;
}

/** A search that narrows a list with each letter. Enter keeps it, and Escape ends it. */
export function searchActions(context: Context, target: Searchable): Actions {
  return {
    search: {
      keys: ['/'],
      summary: 'search as you type',
      hint: 'search',
      async run() {
        target.search('');
        const answer = await context.prompt({
          label: '/',
          onChange: (text) => target.search(text),
          onKey: (key) =>
            Object.values(target.results.actions)
              .find(({ keys }) => keys.includes(key))
              ?.run(),
        });
        target.search(answer ?? '');
      },
    },
    'end-search': { keys: ['escape'], summary: 'end the search', run: () => target.search('') },
  };
}

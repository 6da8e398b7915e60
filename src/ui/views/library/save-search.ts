import type { Context } from '../../view.js';
import { confirm } from '../queue/confirm.js';

/** Asks for a name, and saves a query under it as a playlist that fills itself. */
export async function saveSearch(context: Context, query: string): Promise<void> {
  if (!query) return context.say(`Search with ${context.keyFor('search')} first`);
  const name = (await context.prompt({ label: 'Save search as: ' }))?.trim();
  if (!name) return;
  const exists = (await context.call('playlist.list')).some((list) => list.name === name);
  if (exists && !(await confirm(context, `Replace ${name}?`, 'overwrite the playlist'))) return;
  await context.call('playlist.search', { name, query: [query] });
  context.say(`saved the search as ${name}`);
}

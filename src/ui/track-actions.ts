import type { Entry } from '../tags/entry.js';
import type { Context } from './view.js';

export const stars = (rating: number): string => '★'.repeat(rating);

/** Asks for a rating, and gives it to `track` or else to the current track. */
export async function askForRating(
  context: Context,
  track?: Pick<Entry, 'path' | 'start'>,
): Promise<void> {
  // The current track may change while the question is open.
  const { path, start, rating } = await context.call('rating', {
    path: track?.path,
    start: track?.start,
  });
  const items = [0, 1, 2, 3, 4, 5].map((value) => ({
    label: `${value} ${stars(value) || 'none'}`,
    key: String(value),
    value,
  }));
  const chosen = await context.pick({ title: 'Rating', items, selected: rating });
  if (chosen === undefined) return;
  await context.call('rating', { stars: chosen, path, start });
  context.say(chosen ? `rated ${stars(chosen)}` : 'removed the rating');
}

/** Asks for a playlist's name, and adds `entry` or else the current track to that playlist. */
export async function askForPlaylist(context: Context, entry?: Entry): Promise<void> {
  const { call, status } = context;
  const [current] =
    entry || status.index === null
      ? []
      : (await call('queue.list', { from: status.index, count: 1 })).entries;
  const { path, start, end, title, artist, album } = current ?? {};
  // A whole file is added bare, so that the playlist follows later changes of its tags.
  const slice =
    start === undefined && end === undefined ? {} : { start, end, title, artist, album };
  const added = entry ?? (path ? { path, ...slice } : undefined);
  if (!added) throw new Error('there is no current track');
  const complete = async (text: string): Promise<string[]> =>
    (await call('playlist.list')).map(({ name }) => name).filter((name) => name.startsWith(text));
  const name = (await context.prompt({ label: 'Add to playlist: ', complete }))?.trim();
  if (!name) return;
  await call('playlist.add', { name, inputs: [added] });
  context.say(`added to ${name}`);
}

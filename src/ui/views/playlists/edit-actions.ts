import { formatDate } from '../../../system/time.js';
import type { Actions, Context } from '../../view.js';
import { confirm } from '../queue/confirm.js';
import type { PlaylistCursor } from './cursor.js';

/** The keys that make, change, remove and restore playlists. */
export function editActions(context: Context, cursor: PlaylistCursor): Actions {
  const { call } = context;
  const { tracks } = cursor;

  function chosenName(): string {
    if (!cursor.playlist) throw new Error('the history is not a playlist');
    return cursor.playlist.name;
  }

  async function remove(): Promise<void> {
    const name = chosenName();
    if (cursor.isOnTracks)
      await call('playlist.remove-rows', { name, rows: [tracks.selected + 1] });
    else await call('playlist.remove', { name });
    const what = cursor.isOnTracks ? 'the track' : name;
    context.say(`removed ${what}; ${context.keyFor('restore')} brings it back`);
    await cursor.refresh();
  }

  async function moveBy(rows: number): Promise<void> {
    const to = tracks.selected + rows;
    if (!cursor.isOnTracks || to < 0 || to >= (cursor.length ?? 0)) return;
    await call('playlist.move', { name: chosenName(), row: tracks.selected + 1, to: to + 1 });
    tracks.select(to);
  }

  async function rename(): Promise<void> {
    const name = chosenName();
    const to = (await context.prompt({ label: 'Rename to: ', text: name }))?.trim();
    if (!to || to === name) return;
    await call('playlist.rename', { name, to });
    await cursor.refresh(to);
  }

  async function saveSearch(): Promise<void> {
    const edited = cursor.playlist?.query === undefined ? undefined : cursor.playlist;
    const query = (await context.prompt({ label: 'Search for: ', text: edited?.query }))?.trim();
    if (!query) return;
    const name = (
      await context.prompt({ label: 'Save the search as: ', text: edited?.name })
    )?.trim();
    if (!name) return;
    const replaces = name !== edited?.name && cursor.playlists.some((each) => each.name === name);
    if (replaces && !(await confirm(context, `Replace ${name}?`, 'overwrite the playlist'))) return;
    await call('playlist.search', { name, query: [query] });
    await cursor.refresh(name);
  }

  async function restore(): Promise<void> {
    const items = (await call('playlist.versions')).map((value) => ({
      label: value.name,
      detail: `as it was until ${formatDate(value.replacedMs)}`,
      value,
    }));
    if (items.length === 0) return context.say('no playlist has an earlier version');
    const version = await context.pick({ title: 'Bring back', items });
    if (!version) return;
    await call('playlist.restore', { name: version.name, back: version.back });
    await cursor.refresh(version.name);
  }

  return {
    remove: {
      keys: ['d', 'x', 'delete'],
      summary: 'remove the playlist, or the track from it',
      hint: 'remove',
      run: remove,
    },
    restore: {
      keys: ['u'],
      summary: 'bring back a removed or changed playlist',
      hint: 'restore',
      run: restore,
    },
    'save-search': {
      keys: ['/'],
      summary: 'save a search as a playlist, or change this one',
      hint: 'save a search',
      run: saveSearch,
    },
    rename: { keys: ['c', 'f2'], summary: "change the playlist's name", run: rename },
    'move-down': {
      keys: ['J', 'shift-down'],
      summary: 'move the track down',
      run: () => moveBy(1),
    },
    'move-up': { keys: ['K', 'shift-up'], summary: 'move the track up', run: () => moveBy(-1) },
  };
}

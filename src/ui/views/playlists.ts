import { merge, type Subscription } from 'rxjs';
import { askForPlaylist, askForRating } from '../track-actions.js';
import type { Actions, Context, View } from '../view.js';
import { PlaylistCursor } from './playlists/cursor.js';
import { editActions } from './playlists/edit-actions.js';
import { drawName, drawTrack } from './playlists/rows.js';

/** A narrower view shows only the pane that has the cursor. */
const TWO_PANES_WIDTH = 50;

/** Shows the history, the named playlists and the saved searches, and the chosen one's tracks. */
export function playlistsView(context: Context): View {
  const { call } = context;
  const cursor = new PlaylistCursor(context);
  const { names, tracks } = cursor;
  let subscription: Subscription | undefined;
  let tracksLeft = 0;

  async function enqueue(mode: 'play' | 'add' | 'next'): Promise<void> {
    const name = cursor.playlist?.name;
    if (cursor.isOnTracks)
      await call(`queue.${mode}`, { inputs: [(await cursor.selectedRow()).entry] });
    else if (name === undefined) return focus(true);
    else await call('playlist.load', { name, mode: mode === 'play' ? 'open' : mode });
    if (mode !== 'play') context.say(mode === 'add' ? 'added to the queue' : 'added to play next');
  }

  function focus(isOnTracks: boolean): void {
    cursor.isOnTracks = isOnTracks;
  }

  const chosenTrack = async (): Promise<Parameters<typeof askForPlaylist>[1]> =>
    cursor.isOnTracks ? (await cursor.selectedRow()).entry : undefined;

  const actions: Actions = {
    play: {
      keys: ['enter'],
      summary: 'play the playlist in place of the queue, or the track now',
      hint: 'play',
      run: () => enqueue('play'),
    },
    add: {
      keys: ['a'],
      summary: 'add to the end of the queue',
      hint: 'add',
      run: () => enqueue('add'),
    },
    'add-next': { keys: ['e'], summary: 'add to play next', run: () => enqueue('next') },
    ...editActions(context, cursor),
    'rate-selected': {
      keys: ['*'],
      summary: 'rate the selected track',
      run: async () => askForRating(context, await chosenTrack()),
    },
    'copy-selected': {
      keys: ['y'],
      summary: 'add the selected track to a playlist',
      run: async () => askForPlaylist(context, await chosenTrack()),
    },
    left: { keys: ['h'], summary: 'go to the playlists', run: () => focus(false) },
    right: { keys: ['l'], summary: 'go to the tracks', run: () => focus(true) },
  };

  function emptyText(): string {
    if (cursor.problem || cursor.length === undefined) return cursor.problem;
    if (cursor.playlist) return 'No tracks.';
    return 'Tracks appear here once they are half played.';
  }

  return {
    title: 'Playlists',
    get actions() {
      return { ...actions, ...(cursor.isOnTracks ? tracks : names).actions };
    },
    shown() {
      const { observe } = context;
      subscription = merge(observe('playlists'), observe('ratings'), observe('listens')).subscribe(
        () => context.attempt(() => cursor.refresh()),
      );
    },
    hidden: () => subscription?.unsubscribe(),
    async mouse(event) {
      const isOnTracks = event.x >= tracksLeft;
      if (!(isOnTracks ? tracks : names).mouse(event)) return;
      focus(isOnTracks);
      if (event.kind === 'double') await enqueue('play');
      if (event.kind === 'right-click') await enqueue('add');
    },
    draw(canvas) {
      const { isOnTracks, playlist } = cursor;
      const single = isOnTracks ? 0 : canvas.width;
      tracksLeft = canvas.width < TWO_PANES_WIDTH ? single : Math.min(32, canvas.width >> 2) + 1;
      if (tracksLeft > 0) {
        const pane = canvas.region(0, 0, tracksLeft - 1);
        names.draw(pane, (row, index) => drawName(row, cursor.playlists[index - 1]), {
          view: canvas,
          cursor: isOnTracks ? 'inactive' : 'selected',
        });
        canvas.region(tracksLeft - 1, 0, 1).fill('│', 'border');
      }
      const pane = canvas.region(tracksLeft, 0);
      // This starts to read the list, whose length is not known before.
      cursor.rowAt(0);
      const count = cursor.length === undefined ? '' : `  ${cursor.length}`;
      pane.spans(1, 0, [
        [playlist?.name ?? 'History', 'heading'],
        [count, 'muted'],
        [playlist?.query ? `  /${playlist.query}` : '', 'accent'],
      ]);
      const drawRow: Parameters<typeof tracks.draw>[1] = (row, index) => {
        const track = cursor.rowAt(index);
        if (track) drawTrack(row, track, !playlist);
      };
      tracks.draw(pane.region(0, 1), drawRow, {
        view: canvas,
        cursor: isOnTracks ? 'selected' : null,
      });
      if (!cursor.length) pane.text(1, 2, emptyText(), cursor.problem ? 'error' : 'muted');
      if (cursor.playlists.length === 0)
        canvas.text(1, 2, 'No playlists yet.', 'muted', { width: tracksLeft - 2 });
    },
  };
}

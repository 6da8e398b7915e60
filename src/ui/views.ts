import type { ViewFactory } from './view.js';
import { browserView } from './views/browser.js';
import { chainView } from './views/chain.js';
import { libraryView } from './views/library.js';
import { logView } from './views/log.js';
import { nowPlayingView } from './views/now-playing.js';
import { playlistsView } from './views/playlists.js';
import { queueView } from './views/queue.js';

/** The tabs, in order. A name is also the view's table under `[keys]` in the config file. */
export const VIEWS: Readonly<Record<string, ViewFactory>> = {
  queue: queueView,
  library: libraryView,
  browser: browserView,
  chain: chainView,
  playing: nowPlayingView,
  log: logView,
  playlists: playlistsView,
};

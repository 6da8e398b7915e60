import { queryOfWords } from '../../library/query.js';
import type { PlaylistStore } from '../../library/user-data/playlist-store.js';
import type { Session } from '../../session/session.js';
import { oneOf } from '../../system/checks.js';
import { UsageError } from '../../system/errors.js';
import { command } from './command.js';
import { inputsOf } from './queue.js';

const MAX_ROWS = 1000;
const QUEUE_MODES = ['open', 'add', 'next', 'play'] as const;

const storeOf = async (session: Session): Promise<PlaylistStore> =>
  (await session.userData()).playlists;

/** The commands that list, edit and load the named playlists. Rows count from 1. */
export const PLAYLIST_COMMANDS = {
  'playlist.list': command({
    summary: 'list the playlists and saved searches',
    run: async (session) => (await storeOf(session)).list(),
  }),
  'playlist.show': command({
    summary: 'list the tracks of a playlist, 1000 at most',
    args: { name: 'text', from: 'integer?', count: 'integer?' },
    async run(session, { name, from = 0, count = MAX_ROWS }) {
      const data = await session.userData();
      const all = await data.entriesOf(name);
      const entries = await data.rowsOf(all, from, Math.min(count, MAX_ROWS));
      return { length: all.length, from, entries };
    },
  }),
  'playlist.load': command({
    summary: 'replace the queue with a playlist; or MODE is add, next or play',
    args: { name: 'text', mode: 'text?' },
    edits: 'queue',
    async run(session, { name, ...params }) {
      const mode = oneOf('the mode', params.mode ?? 'open', QUEUE_MODES);
      const entries = await (await session.userData()).entriesOf(name);
      if (entries.length === 0) throw new Error(`"${name}" has no tracks; the queue is unchanged`);
      await session.engine.queue.enqueue(mode, entries);
    },
  }),
  'playlist.save': command({
    summary: 'save the queue as a playlist',
    args: { name: 'text' },
    async run(session, { name }) {
      const { queue, order } = session.engine;
      // This waits for the inputs that are still being added.
      await queue.files();
      const entries = order.items.map(({ entry }) => entry);
      if (entries.length === 0) throw new Error('the queue is empty, so nothing was saved');
      await (await storeOf(session)).save(name, { entries });
    },
  }),
  'playlist.add': command({
    summary: 'add tracks, or else the current one, to a new or existing playlist',
    args: { name: 'text', inputs: 'inputs?' },
    async run(session, { name, inputs, cwd }) {
      const data = await session.userData();
      const entries = inputs ? await data.expand(inputsOf({ inputs, cwd })) : [data.currentEntry()];
      await data.playlists.add(name, entries);
    },
  }),
  'playlist.search': command({
    summary: 'save a search of the library as a playlist that fills itself',
    args: { name: 'text', query: 'texts' },
    async run(session, { name, query: words }) {
      const query = queryOfWords(words).trim();
      if (!query) throw new UsageError('a saved search needs a query');
      await (await storeOf(session)).save(name, { entries: [], query });
    },
  }),
  'playlist.remove-rows': command({
    summary: 'remove the tracks in these rows from a playlist',
    args: { name: 'text', rows: 'numbers' },
    run: async (session, { name, rows }) => (await storeOf(session)).removeRows(name, rows),
  }),
  'playlist.move': command({
    summary: "move a playlist's track from one row to another",
    args: { name: 'text', row: 'integer', to: 'integer' },
    run: async (session, { name, row, to }) => (await storeOf(session)).moveRow(name, row, to),
  }),
  'playlist.clear': command({
    summary: 'empty a playlist',
    args: { name: 'text' },
    run: async (session, { name }) => (await storeOf(session)).clear(name),
  }),
  'playlist.rename': command({
    summary: 'give a playlist another name',
    args: { name: 'text', to: 'text' },
    run: async (session, { name, to }) => (await storeOf(session)).rename(name, to),
  }),
  'playlist.remove': command({
    summary: 'remove a playlist; playlist restore brings it back',
    args: { name: 'text' },
    run: async (session, { name }) => (await storeOf(session)).remove(name),
  }),
  'playlist.versions': command({
    summary: 'list the earlier versions of a playlist, or of all, removed ones too',
    args: { name: 'text?' },
    run: async (session, { name }) => (await storeOf(session)).versions(name),
  }),
  'playlist.restore': command({
    summary: 'bring back a playlist as it was 1 or BACK changes ago',
    args: { name: 'text', back: 'integer?' },
    run: async (session, { name, back }) => (await storeOf(session)).restore(name, back),
  }),
};

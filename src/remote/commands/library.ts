import { resolve } from 'node:path';
import type { Grouping } from '../../library/groups.js';
import type { PageRequest } from '../../library/service/methods.js';
import { oneOf } from '../../system/checks.js';
import { UsageError } from '../../system/errors.js';
import { expandHome } from '../../system/folders.js';
import { command } from './command.js';

/** Every answer passes through the audio thread, so each is kept short. */
const MAX_TRACKS = 1000;
const MAX_NAMES = 2000;
const QUEUE_MODES = ['add', 'next', 'play', 'open'] as const;
const PAGE = { from: 'integer?', count: 'integer?', revision: 'text?' } as const;

function pageOf({ from = 0, count, revision }: Partial<PageRequest>, most: number): PageRequest {
  return { from, count: Math.min(count ?? most, most), revision };
}

async function groupingOf(by: unknown): Promise<Grouping> {
  const { GROUPINGS } = await import('../../library/groups.js');
  return oneOf('the grouping', String(by), GROUPINGS);
}

const absolute = (path: string, cwd = '.'): string => resolve(cwd, expandHome(path));

/** The commands that search, browse and scan the library. */
export const LIBRARY_COMMANDS = {
  'library.search': command({
    summary: 'list the tracks that match, 1000 at most',
    args: { query: 'text', ...PAGE },
    run: async (session, params) =>
      (await session.library()).call('search', params.query, pageOf(params, MAX_TRACKS)),
  }),
  'library.values': command({
    summary: 'list each artist, albumartist, album, genre, composer or year',
    args: { field: 'text', query: 'text?', ...PAGE },
    run: async (session, { field, query = '', ...page }) =>
      (await session.library()).call('values', field, query, pageOf(page, MAX_NAMES)),
  }),
  'library.queue': command({
    summary: 'queue the tracks that match; MODE is add, next, play or open',
    args: { mode: 'text', query: 'text?', tracks: 'object?' },
    edits: 'queue',
    async run(session, { query, tracks, ...params }) {
      const mode = oneOf('the mode', params.mode, QUEUE_MODES);
      const { revision, set } = tracks ?? {};
      const by = tracks?.by === undefined ? undefined : await groupingOf(tracks.by);
      const isSet = typeof revision === 'string' && typeof set === 'string';
      if (isSet === (query !== undefined))
        throw new UsageError('library.queue needs either a query, or tracks: { revision, set }');
      const { libraryInput } = await import('../../session/library-inputs.js');
      const input = await libraryInput(
        session,
        isSet ? { revision, set, by } : { query: query ?? '' },
      );
      return session.engine.queue.enqueue(mode, [input]);
    },
  }),
  'library.scan': command({
    summary: 'look for changed files, or with --full read every file again',
    args: { full: 'flag?' },
    run: async (session, { full = false }) => (await session.library()).call('scan', full),
  }),
  'library.status': command({
    summary: "show the library's size, and the progress of a scan",
    run: async (session) => (await session.library()).call('status'),
  }),
  'library.folders': command({
    summary: "list the library's folders",
    run: async (session) => (await session.library()).folders(),
  }),
  'library.add-folder': command({
    summary: 'make a folder a part of the library',
    args: { path: 'text' },
    run: async (session, { path, cwd }) =>
      (await session.library()).call('setFolder', absolute(path, cwd), true),
  }),
  'library.remove-folder': command({
    summary: 'take a folder out of the library; its files stay',
    args: { path: 'text' },
    run: async (session, { path, cwd }) =>
      (await session.library()).call('setFolder', absolute(path, cwd), false),
  }),
  'library.contents': command({
    summary: 'list the artists and albums, 2000 of each at most',
    args: PAGE,
    run: async (session, params) =>
      (await session.library()).call('contents', pageOf(params, MAX_NAMES)),
  }),
  'library.groups': command({
    summary: 'group the tracks by composer, genre, year, added, plays or rating',
    args: { by: 'text', ...PAGE },
    run: async (session, { by, ...page }) =>
      (await session.library()).call('groups', await groupingOf(by), pageOf(page, MAX_NAMES)),
  }),
  'library.match': command({
    summary: 'give the indexes of the tracks that match, as a set of bits',
    args: { query: 'text', revision: 'text?' },
    run: async (session, { query, revision }) =>
      (await session.library()).call('match', query, revision),
  }),
  'library.tracks': command({
    summary: 'list the tracks at these indexes, 1000 at most',
    args: { revision: 'text', indexes: 'numbers' },
    run: async (session, { revision, indexes }) =>
      (await session.library()).call('tracks', revision, indexes.slice(0, MAX_TRACKS)),
  }),
};

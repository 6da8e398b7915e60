// Random calls on the library, the playlists and the ratings.
export const PLAYLISTS = ['Mix', 'mix', 'Étés 1/2', 'Search'];
const QUERIES = [
  ...['one', 'rem', 'bjork two', 'artist:"nina simone"', 'year:1970..1989', 'genre:pop'],
  ...['rating:5', 'added:30d', 'nothing has this', 'year:..', '"'],
];
const MODES = ['add', 'next', 'play', 'open'];
const FOLDERS = ['album', 'empty folder', 'gone'];

/** For each method, a maker of params that are likely to be taken. `some` makes `{ inputs }`. */
export function libraryMakers(dice, some, revision) {
  const name = () => ({ name: dice.pick(PLAYLISTS) });
  const query = () => ({ query: dice.pick(QUERIES) });
  const folder = () => ({ path: dice.pick(FOLDERS) });
  const row = () => 1 + dice.below(3);
  const byName = ['show', 'save', 'clear', 'remove', 'versions', 'restore'];
  return {
    ...Object.fromEntries(byName.map((action) => [`playlist.${action}`, name])),
    'playlist.load': () => ({ ...name(), mode: dice.pick(MODES) }),
    'playlist.add': () => ({ ...name(), ...dice.pick([some(), {}]) }),
    'playlist.search': () => ({ ...name(), query: [dice.pick(QUERIES)] }),
    'playlist.remove-rows': () => ({ ...name(), rows: dice.several(2, row) }),
    'playlist.move': () => ({ ...name(), row: row(), to: row() }),
    'playlist.rename': () => ({ ...name(), to: dice.pick(PLAYLISTS) }),
    rating: () => ({ stars: dice.below(6), path: dice.pick([undefined, 'music.flac', 'gone']) }),
    ...{ 'library.search': query, 'library.match': query },
    ...{ 'library.add-folder': folder, 'library.remove-folder': folder },
    'library.values': () => ({ field: dice.pick(['artist', 'album', 'year']), ...query() }),
    'library.queue': () => ({ mode: dice.pick(MODES), ...query() }),
    'library.scan': () => ({ full: dice.oneIn(2) }),
    'library.groups': () => ({ by: dice.pick(['genre', 'year', 'added', 'plays', 'rating']) }),
    'library.tracks': () => ({
      revision: dice.pick([revision, 'outdated']),
      indexes: dice.several(3, row),
    }),
  };
}

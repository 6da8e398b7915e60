// Random requests of an MPD client. None names a place outside the storm's library.
import { PLAYLISTS } from './library-commands.js';

/** Each word in capitals is filled in at random. */
const REQUESTS = `
  status, currentsong, stats, outputs, playlistinfo, playlistid ID, plchanges NUMBER, clearerror,
  play ROW, playid ID, pause, stop, next, previous, seek ROW NUMBER, seekcur +NUMBER, setvol NUMBER,
  random BIT, repeat BIT, consume 0, single BIT, single oneshot, crossfade BIT, toggleoutput ROW,
  add SONG, add "Album 1", addid SONG ROW, delete RANGE, deleteid ID, move RANGE ROW, clear,
  moveid ID ROW, swap ROW ROW, shuffle, shuffle RANGE, prio NUMBER RANGE, rangeid ID 1:2,
  addtagid ID title x, find FILTER, search any one, findadd FILTER, count FILTER, playlistfind FILTER,
  list album group albumartist, lsinfo, listallinfo, update, readcomments SONG, albumart SONG 0,
  sticker set song SONG rating NUMBER, sticker list song SONG, listplaylists, listplaylistinfo LIST,
  load LIST, save LIST, rm LIST, playlistadd LIST SONG, playlistdelete LIST ROW, rename LIST LIST`
  .split(',')
  .map((request) => request.trim());
const FILTERS = [`"(artist == 'Björk')"`, `"(!(title contains 'o'))"`, 'genre Pop', '"((("'];
const JUNK = ['-1', '4294967296', '1e9', '""', '5:2', 'nan', '__proto__'];

/** A command, a list of commands, or an `idle` that is cancelled. `entries` is a recent queue. */
export function randomMpdRequest(dice, songs, entries) {
  const row = () => dice.below(entries.length + 1);
  const words = {
    ID: () => dice.pick(entries)?.id ?? 0,
    ROW: row,
    RANGE: (from = row()) => `${from}:${from + dice.below(4)}`,
    NUMBER: () => dice.below(11),
    BIT: () => dice.below(2),
    SONG: () => `"${dice.pick(songs)}"`,
    LIST: () => `"${dice.pick(PLAYLISTS)}"`,
    FILTER: () => dice.pick(FILTERS),
  };
  const fill = (name) => (dice.oneIn(10) ? dice.pick(JUNK) : words[name]());
  const command = () => dice.pick(REQUESTS).replace(/[A-Z]{2,}/g, fill);
  if (dice.oneIn(20)) return 'idle\nnoidle';
  if (!dice.oneIn(4)) return command();
  return ['command_list_begin', ...dice.several(5, command), 'command_list_end'].join('\n');
}

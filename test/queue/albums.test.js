import { expect, test } from 'vitest';
import { Queue } from '../../src/queue/queue.js';

const ALBUMS = [...'abcde'];
const inFolders = ALBUMS.flatMap((album) =>
  [1, 2, 3].map((n) => ({ path: `/${album}/CD${n >> 1}/${n}.flac`, title: album + n })),
);
const inOneFolder = [3, 1, 2].flatMap((track) =>
  ALBUMS.map((album) => ({ path: `/${album}${track}`, title: album + track, album, track })),
);
const WHOLE_ALBUMS = /^(?:(?<album>\w)1\k<album>2\k<album>3)+$/;

function shuffled(entries) {
  let state = 7;
  const queue = new Queue(() => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  });
  queue.add(entries);
  return queue;
}

function play(queue, count) {
  let titles = '';
  for (let i = 0; i < count; i++) {
    queue.setCurrent(queue.current ? queue.after(queue.current) : queue.first());
    titles += queue.current.item.entry.title;
  }
  return titles;
}

test.for([
  ['folders with discs', inFolders],
  ['tags in one folder', inOneFolder],
])('each round plays whole albums in a new order, known by %s', ([, entries]) => {
  const queue = shuffled(entries);
  queue.repeat = 'all';
  queue.setShuffled(true, true);
  const rounds = Array.from({ length: 10 }, () => play(queue, 15));
  for (const round of rounds) {
    expect(round).toMatch(WHOLE_ALBUMS);
    expect([...new Set(round.match(/[a-e]/g))].sort()).toEqual(ALBUMS);
  }
  expect(new Set(rounds).size).toBeGreaterThan(6);
});

test('the album goes on from the current or chosen track, and added albums stay whole', () => {
  const queue = shuffled(inFolders.slice(0, 9));
  queue.setCurrent(queue.choose(queue.items[4]));
  queue.setShuffled(true, true);
  expect(play(queue, 1)).toBe('b3');
  queue.setCurrent(queue.choose(queue.items[1]));
  queue.add(inFolders.slice(9));
  queue.shuffleAlbums();
  expect(play(queue, 1)).toBe('a3');
  expect(play(queue, 9)).toMatch(WHOLE_ALBUMS);
  expect(queue.after(queue.current)).toBeUndefined();
});

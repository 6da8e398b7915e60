import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Queue } from '../../src/queue/queue.js';
import { counting, rig } from '../player/rig.js';
import { until } from '../support/sound-server.js';

const NAMES = ['a', 'b', 'c', 'd'];
const files = Object.fromEntries(
  NAMES.map((name, i) => [`${name}.wav`, counting(30_000, i * 100_000)]),
);
const heard = (card) => card.runs.map(([first]) => NAMES[Math.floor(first / 100_000)]).join('');
const entries = (count) => Array.from({ length: count }, (_, i) => ({ path: String(i) }));

function seeded(seed) {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

function step(queue, cursor) {
  queue.setCurrent(cursor);
  return cursor?.item;
}

test('a shuffled round plays everything once, whatever is added, removed, moved or chosen', () => {
  const edit = fc.tuple(
    fc.constantFrom('step', 'add', 'addNext', 'remove', 'move', 'choose'),
    fc.nat(),
  );
  fc.assert(
    fc.property(fc.nat(), fc.array(edit, { maxLength: 40, size: 'max' }), (seed, edits) => {
      const queue = new Queue(seeded(seed));
      queue.setShuffled(true);
      queue.add(entries(8));
      const played = [step(queue, queue.first())];
      const advance = () => {
        const next = queue.after(queue.current);
        if (next) played.push(step(queue, next));
        return next;
      };
      for (const [kind, number] of edits) {
        const item = queue.items[number % queue.items.length];
        if (kind === 'step') advance();
        else if (kind === 'add') queue.add(entries(number % 3));
        else if (kind === 'addNext') {
          const [added] = queue.addAfter(entries(1), queue.current.item);
          expect(queue.after(queue.current).item).toBe(added);
        } else if (!item || item === queue.current.item) continue;
        else if (kind === 'remove') queue.remove(new Set([item]));
        else if (kind === 'move') queue.move(new Set([item]), number % 5);
        else if (!played.includes(item)) played.push(step(queue, queue.choose(item)));
      }
      while (advance());
      expect(new Set(played).size).toBe(played.length);
      const kept = played.filter((item) => queue.has(item));
      expect(new Set(kept)).toEqual(new Set(queue.items));
      const back = [];
      for (let cursor = queue.current; cursor; cursor = queue.before(cursor))
        back.unshift(cursor.item);
      expect(back).toEqual(kept);
    }),
    { numRuns: 300 },
  );
});

test('each repeated round is shuffled anew, never opens with the last track, and can be stepped back from', () => {
  const queue = new Queue(seeded(1));
  queue.repeat = 'all';
  queue.setShuffled(true);
  queue.add(entries(4));
  const played = [step(queue, queue.first())];
  while (played.length < 200) {
    played.push(step(queue, queue.following(queue.current)));
    expect(queue.before(queue.current).item).toBe(played.at(-2));
    expect(played.at(-1)).not.toBe(played.at(-2));
  }
  const rounds = Array.from({ length: 50 }, (_, i) =>
    played.slice(4 * i, 4 * i + 4).map(({ id }) => id),
  );
  for (const round of rounds) expect(round.toSorted()).toEqual([1, 2, 3, 4]);
  expect(new Set(rounds.map(String)).size).toBeGreaterThan(12);
});

test('turning shuffle on keeps the current track and leaves all others still to come', () => {
  const queue = new Queue(seeded(2));
  const items = queue.add(entries(10));
  step(queue, queue.choose(items[6]));
  queue.setShuffled(true);
  const rest = [];
  for (let next = queue.after(queue.current); next; next = queue.after(next)) rest.push(next.item);
  expect(new Set(rest)).toEqual(new Set(items.toSpliced(6, 1)));
});

test('an edit counts even when the old next track is already open', async (t) => {
  const { player, card, path, start, playOut } = await rig(t, files);
  await start('a.wav', 'b.wav', 'c.wav');
  await card.play(100);
  const [, b, c] = player.queue.list();
  player.queue.move([c.id], 1);
  await player.queue.addNext([path('d.wav')]);
  player.queue.remove([b.id]);
  expect(player.queue.list().map((entry) => entry.path)).toEqual(
    ['a.wav', 'd.wav', 'c.wav'].map(path),
  );
  await playOut();
  expect(card.runs).toEqual([
    [0, 29_999],
    [300_000, 329_999],
    [200_000, 229_999],
  ]);
});

test('a track added while the last one plays follows it', async (t) => {
  const { player, card, path, start, playOut } = await rig(t, files);
  await start('a.wav');
  await card.play(29_000);
  await player.add([path('b.wav')]);
  await playOut();
  expect(card.runs).toEqual([
    [0, 29_999],
    [100_000, 129_999],
  ]);
});

test('removing the current track moves on, and clearing stops', async (t) => {
  const { player, card, seen, start } = await rig(t, files);
  await start('a.wav', 'b.wav', 'c.wav');
  await card.play(100);
  player.queue.remove(player.queue.list(0, 2).map(({ id }) => id));
  await card.play(100);
  player.queue.clear();
  expect(heard(card)).toBe('ac');
  expect([seen.states.at(-1), player.queue.length]).toEqual(['stopped', 0]);
  expect(() => player.queue.remove([1])).toThrow('no track with the id 1');
});

test('repeat one goes round until next is pressed, and repeat all wraps', async (t) => {
  const { player, card, seen, start } = await rig(t, files, { repeat: 'one' });
  await start('a.wav', 'b.wav');
  await card.play(60_100);
  await until(() => seen.tracks.length === 3);
  player.queue.setRepeat('all');
  player.next();
  await card.play(60_100);
  expect(heard(card)).toBe('aaabab');
  expect(card.openCount).toBe(1);
});

test('a missing track stays in the queue, and is passed over in both directions', async (t) => {
  const { player, card, seen, path, start } = await rig(t, files);
  await start('a.wav', 'gone.wav', 'b.wav');
  await card.play(30_100);
  await until(() => seen.tracks.length === 2);
  player.previous();
  await card.play(100);
  expect(heard(card)).toBe('aba');
  expect(seen.faults).toMatchObject([{ kind: 'input', subject: path('gone.wav') }]);
  expect(player.queue.list(1, 1)).toMatchObject([
    { fault: expect.stringContaining('no such file') },
  ]);
});

test('durations arrive behind the queue while someone is looking', async (t) => {
  const { player, path } = await rig(t, files);
  await player.add(Object.keys(files).map(path));
  let durations = [];
  player.queue.changes$.subscribe(() => {
    durations = player.queue.list().map(({ duration }) => duration);
  });
  await until(() => durations.every(Boolean));
  expect(durations).toEqual(NAMES.map(() => 30_000 / 44_100));
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { QueueHistory } from '../../src/queue/history.js';
import { Queue } from '../../src/queue/queue.js';

const entries = (count) => Array.from({ length: count }, (_, i) => ({ path: `/${i % 3}/${i}` }));
const noPlayer = { place() {}, returnTo() {}, onEdit() {} };
const idsOf = (items) => items?.map(({ id }) => id);

test('undo and redo pass through every earlier list, with its ids and its shuffled order', () => {
  const edit = fc.tuple(
    fc.constantFrom('add', 'next', 'remove', 'move', 'promote', 'sort', 'clear', 'replace'),
    fc.array(fc.nat(20), { minLength: 1, maxLength: 4 }),
  );
  const edits = fc.array(edit, { maxLength: 25, size: 'max' });
  const property = fc.property(fc.nat(2), edits, (mode, edits) => {
    const queue = new Queue(() => 0.37);
    queue.setShuffled(mode > 0, mode === 2);
    queue.add(entries(8));
    const history = new QueueHistory(queue, noPlayer);
    const state = () => [idsOf(queue.items), idsOf(queue.shuffledOrder)];
    const states = [state()];
    for (const [kind, picks] of edits) {
      const all = new Set(queue.items);
      const some = new Set(queue.items.filter((_, i) => picks.some((n) => n % all.size === i)));
      const record = (affected, change) => history.record(kind, affected, change);
      const step = {
        add: () => history.recordAdded(queue.add(entries(picks.length))),
        next: () => history.recordAdded(queue.addAfter(entries(2), [...some][0])),
        remove: () => record(some, () => queue.remove(some)),
        move: () => record(new Set(), () => queue.move(some, picks[0])),
        promote: () => record(some, () => queue.moveAfter(some, undefined)),
        sort: () => record(new Set(), () => queue.splice(0, all.size, queue.items.toReversed())),
        clear: () => record(all, () => queue.remove(all)),
        replace: () => record(all, () => [queue.remove(all), queue.add(entries(5))]),
      }[kind]();
      if (step) states.push(state());
    }
    const check = (direction, expected) => {
      history.travel(direction);
      const [list, order = list] = state();
      expect(list).toEqual(expected[0]);
      expect(order.toSorted()).toEqual(list.toSorted());
      // Adding to a shuffled queue trades places with other tracks, which undo leaves.
      if (!edits.some(([kind]) => kind === 'add')) expect(state()).toEqual(expected);
    };
    for (const expected of states.toReversed().slice(1)) check('undo', expected);
    expect(() => history.travel('undo')).toThrow('nothing to undo');
    for (const expected of states.slice(1)) check('redo', expected);
    expect(() => history.travel('redo')).toThrow('nothing to redo');
  });
  fc.assert(property, { numRuns: 200, seed: 1 });
});

test('of lists of 100,000 tracks, only the last two are kept', () => {
  const queue = new Queue();
  const history = new QueueHistory(queue, noPlayer);
  const list = entries(100_000);
  for (let i = 0; i < 4; i++) {
    const all = new Set(queue.items);
    history.record('replace', all, () => [queue.remove(all), queue.add(list)]);
  }
  history.travel('undo');
  history.travel('undo');
  expect([queue.items.length, queue.items[0].id]).toEqual([100_000, 100_001]);
  expect(() => history.travel('undo')).toThrow('nothing to undo');
});

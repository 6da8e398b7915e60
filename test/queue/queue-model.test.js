import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Queue, REPEAT_MODES } from '../../src/queue/queue.js';
import { formatQueue, parseQueue } from '../../src/session/state-files.js';

/** A list of names and a place in it. Removing the current name moves on, as the player does. */
class Model {
  names = [];
  current;
  repeat = 'off';

  beside(step) {
    const { names } = this;
    const index = names.indexOf(this.current) + step;
    return names[this.repeat === 'all' ? (index + names.length) % names.length : index];
  }

  remove(gone) {
    const stays = (name) => !gone.includes(name);
    const later = this.names.slice(this.names.indexOf(this.current)).find(stays);
    this.names = this.names.filter(stays);
    if (this.current) this.current = later ?? (this.repeat === 'all' ? this.names[0] : undefined);
  }
}

const nameOf = (item) => item?.entry.path;
const KINDS = 'add addNext remove move choose next previous end repeat shuffleAndBack'.split(' ');
const steps = fc.array(
  fc.record({
    kind: fc.constantFrom(...KINDS),
    picks: fc.array(fc.nat(20), { minLength: 1, maxLength: 3 }),
    number: fc.nat(20),
  }),
  { maxLength: 40, size: 'max' },
);

/** Does a step to the queue, and to the model. */
function take({ kind, picks, number }, queue, model, stepNumber) {
  const fresh = picks.map((_, i) => `${stepNumber}.${i}`);
  const entries = fresh.map((path) => ({ path }));
  const picked = queue.items.filter((_, i, all) => picks.some((pick) => pick % all.length === i));
  const names = picked.map(nameOf);
  const { current } = queue;
  if (kind === 'add') {
    queue.add(entries);
    model.names.push(...fresh);
  } else if (kind === 'addNext') {
    queue.addAfter(entries, current?.item);
    model.names.splice(model.names.indexOf(model.current) + 1, 0, ...fresh);
  } else if (kind === 'remove') {
    queue.remove(new Set(picked));
    if (current && !queue.has(current.item)) queue.setCurrent(queue.after(current));
    model.remove(names);
  } else if (kind === 'move') {
    queue.move(new Set(picked), number);
    model.names = model.names.filter((name) => !names.includes(name));
    model.names.splice(number, 0, ...names);
  } else if (kind === 'repeat') {
    queue.repeat = REPEAT_MODES[number % 3];
    model.repeat = queue.repeat;
  } else if (kind === 'shuffleAndBack') {
    for (const isOn of [true, false]) queue.setShuffled(isOn);
  } else if (kind === 'choose' || !current) {
    if (picked[0]) queue.setCurrent(queue.choose(picked[0]));
    model.current = names[0];
  } else if (kind === 'previous') {
    queue.setCurrent(queue.before(current) ?? current);
    model.current = model.beside(-1) ?? model.current;
  } else {
    queue.setCurrent(kind === 'next' ? queue.after(current) : queue.following(current));
    if (kind === 'next' || model.repeat !== 'one') model.current = model.beside(1);
  }
}

test('in its own order, the queue does what a plain list does', () => {
  const property = fc.property(steps, (steps) => {
    const [queue, model] = [new Queue(() => 0.5), new Model()];
    for (const [i, step] of steps.entries()) {
      take(step, queue, model, i);
      expect(queue.items.map(nameOf)).toEqual(model.names);
      expect(nameOf(queue.current?.item)).toBe(model.current);
      expect(model.names[queue.currentIndex]).toBe(model.current);
    }
  });
  fc.assert(property, { numRuns: 300 });
});

function stillToPlay(queue) {
  queue.repeat = 'off';
  const names = [];
  for (let cursor = queue.current; cursor; cursor = queue.after(cursor))
    names.push(nameOf(cursor.item));
  return names;
}

test('a shuffled queue that is saved and restored goes on as it would have', async () => {
  const fractions = fc.infiniteStream(fc.noBias(fc.nat(999)).map((number) => number / 1000));
  const property = fc.asyncProperty(steps, fractions, async (steps, fractions) => {
    const [queue, restored] = [0, 1].map(() => new Queue(() => fractions.next().value));
    for (const each of [queue, restored]) each.setShuffled(true);
    for (const [i, step] of steps.entries())
      if (step.kind !== 'shuffleAndBack') take(step, queue, new Model(), i);
    let text = '';
    for await (const piece of formatQueue(queue.items, queue.shuffledOrder)) text += piece;
    const { entries, order } = parseQueue(text);
    restored.restore(entries, order, queue.currentIndex ?? -1);
    expect(restored.items.map(nameOf)).toEqual(queue.items.map(nameOf));
    const coming = stillToPlay(queue);
    expect(new Set(coming).size).toBe(coming.length);
    expect(stillToPlay(restored).slice(0, coming.length)).toEqual(coming);
  });
  await fc.assert(property, { numRuns: 300 });
});

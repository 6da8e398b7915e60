import type { Item, Queue } from './queue.js';
import type { Turns } from './shuffle.js';

const MAX_STEPS = 1000;
/** The oldest steps are forgotten beyond this estimate. It holds two lists of 100,000 tracks. */
const MAX_BYTES = 100e6;
/** The cost of a track that only the history keeps alive, and of a reference to any track. */
const BYTES = { track: 450, reference: 8 };

/** A track, and how far and in what state the player was in it. */
export interface Place {
  item: Item;
  seconds: number;
  state: 'playing' | 'paused' | 'stopped';
}

/** What the history needs from the player. */
export interface PlaceOwner {
  place(): Place | undefined;
  returnTo(place: Place): void;
  /** Called after each edit. If the current track has left the queue, the player moves on. */
  onEdit(): void;
}

/** The name of an edit, as undo and redo report it. */
export type EditName = 'add' | 'replace' | 'remove' | 'move' | 'sort' | 'clear';

/** Reverses one edit: `items` go back in place of the `count` items from index `from`. */
export interface Step {
  readonly name: EditName;
  readonly from: number;
  count: number;
  readonly items: readonly Item[];
  /** Where the affected items were in the shuffled order. */
  readonly turns?: Turns;
  /** The place that the edit took the listener from. */
  place?: Place;
  /** The track that was current right after the edit. */
  successor?: Item;
  readonly bytes: number;
}

/** Returns the part of `before` that differs from `after`, as a step. */
function stepBetween(
  name: EditName,
  before: readonly Item[],
  queue: Queue,
  turns: Turns | undefined,
): Step {
  const after = queue.items;
  const shorter = Math.min(before.length, after.length);
  let [from, tail] = [0, 0];
  while (from < shorter && before[from] === after[from]) from++;
  while (from + tail < shorter && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  const items = before.slice(from, before.length - tail);
  const gone = items.reduce((count, item) => count + (queue.has(item) ? 0 : 1), 0);
  const references = items.length + 2 * (turns?.items.length ?? 0);
  const bytes = gone * BYTES.track + references * BYTES.reference;
  return { name, from, count: after.length - tail - from, items, turns, bytes };
}

/** The queue's undo and redo. Every change to the list of items has to pass through here. */
export class QueueHistory {
  private readonly queue: Queue;
  private readonly player: PlaceOwner;
  private readonly steps = { undo: [] as Step[], redo: [] as Step[] };

  constructor(queue: Queue, player: PlaceOwner) {
    this.queue = queue;
    this.player = player;
  }

  /** The step that undo would take. */
  get latest(): Step | undefined {
    return this.steps.undo.at(-1);
  }

  /**
   * Makes an edit, and records it unless it changed nothing. `affected` are the items that it
   * removes, or moves in the shuffled order.
   */
  record(name: EditName, affected: ReadonlySet<Item>, edit: () => void): Step | undefined {
    const { queue } = this;
    const [before, turns, place] = [[...queue.items], queue.turnsOf(affected), this.player.place()];
    edit();
    const step = stepBetween(name, before, queue, turns);
    if (step.count === 0 && step.items.length === 0 && !turns) return undefined;
    this.push(step);
    if (place && !queue.has(place.item)) step.place = place;
    this.player.onEdit();
    step.successor = queue.current?.item;
    return step;
  }

  /** Records items that were just inserted. They join `earlier` if it is still the latest step. */
  recordAdded(added: readonly Item[], earlier: Step | undefined): Step {
    const from = this.queue.items.lastIndexOf(added[0]);
    const count = added.length;
    if (earlier && earlier === this.latest && from === earlier.from + earlier.count) {
      earlier.count += count;
      this.steps.redo = [];
      return earlier;
    }
    return this.push({ name: 'add', from, count, items: [], bytes: 0 });
  }

  /** Undoes or redoes one edit, and returns its name. Throws if there is none. */
  travel(direction: 'undo' | 'redo'): EditName {
    const { queue, player } = this;
    const step = this.steps[direction].pop();
    if (!step) throw new Error(`there is nothing to ${direction} in the queue`);
    const before = [...queue.items];
    const leaving = new Set(before.slice(step.from, step.from + step.count));
    for (const item of step.items) leaving.delete(item);
    const turns = queue.turnsOf(new Set([...leaving, ...(step.turns?.items ?? [])]));
    const now = player.place();
    queue.splice(step.from, step.count, step.items, step.turns);
    const inverse = stepBetween(step.name, before, queue, turns);
    const isLeaving = now !== undefined && leaving.has(now.item);
    // A listener who has since gone on to another track is left there.
    const place = isLeaving || now?.item === step.successor ? step.place : undefined;
    if (isLeaving || place) inverse.place = now;
    if (place && queue.has(place.item)) {
      const staysPaused = now?.state === 'paused' && place.state === 'playing';
      player.returnTo(staysPaused ? { ...place, state: 'paused' } : place);
    }
    player.onEdit();
    inverse.successor = queue.current?.item;
    this.steps[direction === 'undo' ? 'redo' : 'undo'].push(inverse);
    this.trim();
    return step.name;
  }

  private push(step: Step): Step {
    this.steps.undo.push(step);
    this.steps.redo = [];
    this.trim();
    return step;
  }

  /** Forgets the farthest steps, but never the nearest one in either direction. */
  private trim(): void {
    const { undo, redo } = this.steps;
    let bytes = [...undo, ...redo].reduce((sum, step) => sum + step.bytes, 0);
    for (const steps of [undo, redo]) {
      while (steps.length > 1 && (bytes > MAX_BYTES || steps.length > MAX_STEPS))
        bytes -= steps.shift()?.bytes ?? 0;
    }
  }
}

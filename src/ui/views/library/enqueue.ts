import { TaskQueue } from '../../../system/task-queue.js';
import type { Entry } from '../../../tags/entry.js';
import type { Actions, Context } from '../../view.js';

/** Limits that let the player handle a message between two audio blocks, and fit the socket. */
const MAX_PER_MESSAGE = { inputs: 500, bytes: 900_000 };

/** Inputs to queue. Each is built only when it is sent, since there may be very many. */
interface Inputs {
  inputAt(index: number): string | Entry;
}

/** Tracks of the library, which the player queues from its own records. */
interface LibraryTracks {
  tracks: { revision: string; set: string; by?: string };
}

export type Selection = (Inputs | LibraryTracks) & {
  /** Describes the selection in messages. */
  label: string;
  count: number;
};

type Method = 'open' | 'queue.add' | 'queue.next' | 'queue.play';

/** Selections that need many messages are sent one at a time, or their tracks would interleave. */
const largeSends = new TaskQueue();

async function sendRange(
  context: Context,
  method: Method,
  selection: Inputs,
  [from, to]: [number, number],
): Promise<void> {
  const length = to - from;
  if (length <= MAX_PER_MESSAGE.inputs) {
    const inputs = Array.from({ length }, (_, i) => selection.inputAt(from + i));
    if (length === 1 || Buffer.byteLength(JSON.stringify(inputs)) <= MAX_PER_MESSAGE.bytes)
      return from === 0
        ? context.call(method, { inputs })
        : context.call(method === 'open' ? 'queue.add' : method, { inputs, continues: true });
  }
  const middle = from + (length >> 1);
  await sendRange(context, method, selection, [from, middle]);
  await sendRange(context, method, selection, [middle, to]);
}

const DONE: Record<Method, (label: string) => string> = {
  open: (label) => `Replaced the queue with ${label}`,
  'queue.add': (label) => `Added ${label}`,
  'queue.next': (label) => `Next: ${label}`,
  'queue.play': (label) => `Playing ${label}`,
};

export async function enqueue(
  context: Context,
  method: Method,
  selection?: Selection,
): Promise<void> {
  if (!selection?.count) return;
  const send = (): Promise<void> =>
    'tracks' in selection
      ? context.call('library.queue', {
          mode: method.replace('queue.', ''),
          tracks: selection.tracks,
        })
      : sendRange(context, method, selection, [0, selection.count]);
  if (selection.count <= MAX_PER_MESSAGE.inputs) await send();
  else {
    context.say(`Queueing ${selection.label}…`);
    await largeSends.run(send);
  }
  context.say(DONE[method](selection.label));
}

export interface Selector {
  /** Returns what is under the cursor. `withFollowing` adds the tracks after a selected track. */
  pick(withFollowing: boolean): Selection | undefined;
  pickAll(): Selection | undefined;
  /** Moves the cursor past the selected item. */
  advance(): void;
}

/** The keys that queue music, shared by the library and the browser. */
export function queueActions(context: Context, selector: Selector): Actions {
  return {
    play: {
      keys: ['P'],
      summary: 'play now, keeping the queue',
      run: () => enqueue(context, 'queue.play', selector.pick(true)),
    },
    add: {
      keys: ['a'],
      summary: 'add to the end of the queue',
      hint: 'add',
      run() {
        const selection = selector.pick(false);
        selector.advance();
        return enqueue(context, 'queue.add', selection);
      },
    },
    'add-all': {
      keys: ['A'],
      summary: 'add everything listed to the queue',
      run: () => enqueue(context, 'queue.add', selector.pickAll()),
    },
    'add-next': {
      keys: ['e', 'i'],
      summary: 'play next, after any others so added',
      hint: 'play next',
      run: () => enqueue(context, 'queue.next', selector.pick(false)),
    },
    replace: {
      keys: ['O'],
      summary: 'replace the queue, and play',
      run: () => enqueue(context, 'open', selector.pick(true)),
    },
  };
}

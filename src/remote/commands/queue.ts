import { resolve } from 'node:path';
import { withoutPassword } from '../../net/address.js';
import { checkedEntry } from '../../playlist/checked-entry.js';
import type { QueueEditor, QueueMode } from '../../queue/queue-editor.js';
import type { RunOptions } from '../../session/session.js';
import { inRange } from '../../system/checks.js';
import { expandHome } from '../../system/folders.js';
import { type Entry, isUrl } from '../../tags/entry.js';
import { type ArgumentValues, type Command, command } from './command.js';

const MAX_LISTED = 1000;

/** Resolves a path that a client gave. A URL stays as it is. */
export const absolute = (path: string, cwd = '.'): string =>
  isUrl(path) ? path : resolve(cwd, expandHome(path));

/** Checks the inputs that a client gave, and makes their paths absolute. */
export function inputsOf({
  inputs,
  cwd,
}: {
  inputs: ArgumentValues['inputs'];
  cwd?: string;
}): (string | Entry)[] {
  return inputs.map((input) =>
    typeof input === 'string'
      ? absolute(input, cwd)
      : { ...checkedEntry(input), path: absolute(input.path, cwd) },
  );
}

const idsOf = (queue: QueueEditor, { ids, row }: { ids: number[]; row?: boolean }): number[] =>
  row ? ids.map((each) => queue.idAt(each)) : ids;

/** A client sends a list that is too long for one message in parts, with `continues` after the first. */
const ADDING_ARGS = { inputs: 'inputs', continues: 'flag?' } as const;

const adding = (mode: QueueMode, summary: string): Command<typeof ADDING_ARGS, Promise<void>> => ({
  summary,
  args: ADDING_ARGS,
  edits: 'queue',
  run: ({ engine }, params) =>
    engine.queue.enqueue(mode, inputsOf(params), { continues: params.continues }),
});

/** The commands that list and edit the queue. */
export const QUEUE_COMMANDS = {
  open: command({
    summary: 'replace the queue and play it',
    args: { inputs: 'inputs', options: 'object?', background: 'flag?' },
    async run(session, params) {
      const { engine } = session;
      const inputs = inputsOf(params);
      const options = (params.options ?? {}) as RunOptions;
      const { startSeconds } = options;
      const onAccepted = (): Promise<void> => session.override(options, params.cwd ?? '.');
      if (inputs.length === 0) {
        await onAccepted();
        if (startSeconds !== undefined) engine.play({ startSeconds });
        return;
      }
      await new Promise<void>((resolve, reject) => {
        const onFirst = params.background ? resolve : undefined;
        engine.queue
          .enqueue('open', inputs, { startSeconds, onAccepted, onFirst })
          .then(resolve, reject);
      });
    },
  }),
  'queue.list': command({
    summary: 'list the ids, rows and names of the queue, 1000 tracks at most',
    args: { from: 'integer?', count: 'integer?' },
    run: ({ engine: { queue } }, { from = 0, count = MAX_LISTED }) => ({
      length: queue.length,
      from,
      entries: queue
        .list(from, Math.min(count, MAX_LISTED))
        .map((entry, i) => ({ ...entry, row: from + i + 1 })),
    }),
  }),
  'queue.numbers': command({
    summary: 'list the ratings and play counts of the queue, 1000 tracks at most',
    args: { from: 'integer?', count: 'integer?' },
    async run(session, { from = 0, count = MAX_LISTED }) {
      const { records } = await session.userData();
      await records.refresh();
      const items = session.engine.order.items.slice(from, from + Math.min(count, MAX_LISTED));
      return items.map(({ id, entry: { path, start } }) => ({
        id,
        ...records.numbersOf({ path: withoutPassword(path), start }),
      }));
    },
  }),
  'queue.add': adding('add', 'add tracks to the end of the queue'),
  'queue.next': adding('next', 'add tracks to play next, in the order asked'),
  'queue.play': adding('play', 'add tracks after the current one, and play them now'),
  'queue.remove': command({
    summary: 'remove the tracks with these ids, or in these rows',
    args: { ids: 'numbers', row: 'flag?' },
    edits: 'queue',
    run: ({ engine: { queue } }, params) => queue.remove(idsOf(queue, params)),
  }),
  'queue.move': command({
    summary: 'move tracks to an index from 0; with --row, every number is a row',
    args: { index: 'integer', ids: 'numbers', row: 'flag?' },
    edits: 'queue',
    run({ engine: { queue } }, params) {
      const { index, row } = params;
      queue.move(
        idsOf(queue, params),
        row ? inRange('the row', index, 1, queue.length) - 1 : index,
      );
    },
  }),
  'queue.promote': command({
    summary: 'move queued tracks to play next, in the order asked',
    args: { ids: 'numbers', row: 'flag?' },
    edits: 'queue',
    run: ({ engine: { queue } }, params) => queue.moveNext(idsOf(queue, params)),
  }),
  'queue.sort': command({
    summary: 'sort the queue by tags, such as artist, album, year or title',
    args: { fields: 'texts?', reverse: 'flag?' },
    edits: 'queue',
    run: ({ engine }, { fields = [], reverse = false }) => engine.queue.sort(fields, reverse),
  }),
  'queue.undo': command({
    summary: 'undo the last edit of the queue',
    edits: 'queue',
    run: ({ engine }) => engine.queue.undo(),
  }),
  'queue.redo': command({
    summary: 'redo the last undone edit of the queue',
    edits: 'queue',
    run: ({ engine }) => engine.queue.redo(),
  }),
  'queue.clear': command({
    summary: 'empty the queue',
    edits: 'queue',
    run: ({ engine }) => engine.queue.clear(),
  }),
  'queue.find': command({
    summary: 'show the index of the first track that matches a query',
    args: { text: 'text', from: 'integer?', backwards: 'flag?' },
    async run(session, { text, from = 0, backwards = false }) {
      const { findInQueue } = await import('../../session/queue-search.js');
      return (await findInQueue(session, text, from, backwards)) ?? null;
    },
  }),
  'queue.save': command({
    summary: 'write the queue as M3U8, PLS or XSPF',
    args: { path: 'text', force: 'flag?' },
    run: ({ engine }, { path, force = false, cwd }) =>
      engine.queue.save(absolute(path, cwd), force),
  }),
};

import { resolve } from 'node:path';
import { checkedEntry } from '../../playlist/checked-entry.js';
import type { Input } from '../../queue/queue-editor.js';
import type { RunOptions } from '../../session/session.js';
import { expandHome } from '../../system/folders.js';
import { isUrl } from '../../tags/entry.js';
import { type ArgumentValues, command } from './command.js';

const MAX_LISTED = 1000;

const absolute = (path: string, cwd = '.'): string =>
  isUrl(path) ? path : resolve(cwd, expandHome(path));

function inputsOf({ inputs, cwd }: { inputs: ArgumentValues['inputs']; cwd?: string }): Input[] {
  return inputs.map((input) =>
    typeof input === 'string'
      ? absolute(input, cwd)
      : { ...checkedEntry(input), path: absolute(input.path, cwd) },
  );
}

/** The commands that list and edit the queue. */
export const QUEUE_COMMANDS = {
  open: command({
    summary: 'replace the queue and play it',
    args: { inputs: 'inputs', options: 'object?' },
    async run(session, params) {
      const inputs = inputsOf(params);
      const options = (params.options ?? {}) as RunOptions;
      const { startSeconds } = options;
      await session.override(options, params.cwd ?? '.');
      if (inputs.length > 0) await session.open(inputs, startSeconds);
      else if (startSeconds !== undefined) session.engine.play({ startSeconds });
    },
  }),
  'queue.list': command({
    summary: 'list the queue, 1000 tracks at most',
    args: { from: 'integer?', count: 'integer?' },
    run: ({ engine: { queue } }, { from = 0, count = MAX_LISTED }) => ({
      length: queue.length,
      from,
      entries: queue.list(from, Math.min(count, MAX_LISTED)),
    }),
  }),
  'queue.add': command({
    summary: 'add tracks to the end of the queue',
    args: { inputs: 'inputs' },
    edits: 'queue',
    run: ({ engine }, params) => engine.queue.add(inputsOf(params)),
  }),
  'queue.next': command({
    summary: 'add tracks after the current one',
    args: { inputs: 'inputs' },
    edits: 'queue',
    run: ({ engine }, params) => engine.queue.addNext(inputsOf(params)),
  }),
  'queue.play': command({
    summary: 'add tracks after the current one, and play them now',
    args: { inputs: 'inputs' },
    edits: 'queue',
    run: ({ engine }, params) =>
      engine.queue.addNext(inputsOf(params), (id) => engine.play({ id })),
  }),
  'queue.remove': command({
    summary: 'remove tracks from the queue',
    args: { ids: 'numbers' },
    edits: 'queue',
    run: ({ engine }, { ids }) => engine.queue.remove(ids),
  }),
  'queue.move': command({
    summary: 'move tracks to an index',
    args: { index: 'integer', ids: 'numbers' },
    edits: 'queue',
    run: ({ engine }, { ids, index }) => engine.queue.move(ids, index),
  }),
  'queue.clear': command({
    summary: 'empty the queue',
    edits: 'queue',
    run: ({ engine }) => engine.queue.clear(),
  }),
  'queue.find': command({
    summary: 'show the index of the first track that matches',
    args: { text: 'text', from: 'integer?', backwards: 'flag?' },
    run: async ({ engine }, { text, from = 0, backwards = false }) =>
      (await engine.queue.find(text, from, backwards)) ?? null,
  }),
  'queue.save': command({
    summary: 'write the queue as M3U8, PLS or XSPF',
    args: { path: 'text', force: 'flag?' },
    run: ({ engine }, { path, force = false, cwd }) =>
      engine.queue.save(absolute(path, cwd), force),
  }),
};

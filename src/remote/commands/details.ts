import { resolve } from 'node:path';
import type { Engine } from '../../player/engine.js';
import { checkedEntry } from '../../playlist/checked-entry.js';
import type { Item } from '../../queue/queue.js';
import type { FullDetails } from '../../queue/track-details.js';
import { UsageError } from '../../system/errors.js';
import { expandHome } from '../../system/folders.js';
import { isUrl } from '../../tags/entry.js';
import { command } from './command.js';

/** Loading the tag readers blocks the thread, so the buffer is filled first. */
function read(
  engine: Engine,
  work: (reader: typeof import('../../queue/track-details.js')) => Promise<FullDetails>,
): Promise<FullDetails> {
  return engine.runBlocking(async () => work(await import('../../queue/track-details.js')));
}

function ofItem(engine: Engine, item?: Item): Promise<FullDetails> {
  if (!item) throw new Error('there is no current track');
  const row = engine.order.items.indexOf(item) + 1;
  return read(engine, ({ detailsOfItem }) => detailsOfItem(item, row));
}

/** The commands that describe one track. */
export const DETAILS_COMMANDS = {
  details: command({
    summary: 'show all that is known of a file, or of the current track',
    args: { inputs: 'inputs?' },
    run({ engine }, { inputs = [], cwd = '.' }) {
      if (inputs.length > 1) throw new UsageError('details takes one file');
      const [input] = inputs;
      if (!input) return ofItem(engine, engine.order.current?.item);
      const entry = typeof input === 'string' ? { path: input } : checkedEntry(input);
      if (!isUrl(entry.path)) entry.path = resolve(cwd, expandHome(entry.path));
      return read(engine, ({ detailsOfEntry }) => detailsOfEntry(entry));
    },
  }),
  'queue.details': command({
    summary: 'show all that is known of the track with this id, or in this row',
    args: { id: 'integer', row: 'flag?' },
    run: ({ engine }, { id, row }) =>
      ofItem(engine, ...engine.queue.itemsOf([row ? engine.queue.idAt(id) : id])),
  }),
};

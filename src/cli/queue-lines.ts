import { basename } from 'node:path';
import type { QueueEntry } from '../player/index.js';
import type { Client } from '../remote/client.js';
import type { Result } from '../remote/handlers.js';
import { printable } from '../system/printable.js';
import { formatTime } from '../system/time.js';
import { table } from './stdout.js';

const nameOf = ({ path, title, artist }: QueueEntry): string =>
  title ? [artist, title].filter(Boolean).join(' - ') : basename(path);

/** Fetches every page of the queue. */
export async function wholeQueue(client: Client): Promise<Result<'queue.list'>> {
  const all = await client.call('queue.list');
  for (let page = all; page.entries.length > 0 && all.entries.length < page.length; ) {
    page = await client.call('queue.list', { from: all.entries.length });
    all.entries.push(...page.entries);
  }
  return all;
}

/** The lines of `ctl queue list`. Scripts take the id from the first column. */
export function queueLines({ entries }: Result<'queue.list'>): Promise<string[]> {
  const rows = entries.map((entry) => [
    String(entry.id),
    `row ${entry.row}`,
    entry.duration ? formatTime(entry.duration) : '',
    nameOf(entry),
    entry.missing ? 'missing' : (entry.fault ?? ''),
  ]);
  return table(process.stdout.isTTY && rows.length > 0 ? [['id', '', '', '', ''], ...rows] : rows);
}

/** Names the track that `ctl queue find` found. Stdout holds only the index, which scripts read. */
export async function nameFoundTrack(client: Client, index: number): Promise<void> {
  const [entry] = (await client.call('queue.list', { from: index, count: 1 })).entries;
  if (entry)
    process.stderr.write(`row ${entry.row}, id ${entry.id}: ${printable(nameOf(entry))}\n`);
}

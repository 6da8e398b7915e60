import { type EntryBatch, unpackEntries } from '../../../library/entry-batch.js';
import type { Session } from '../../../session/session.js';
import type { Entry } from '../../../tags/entry.js';

/** A client's change to a stored playlist. Rows count from 1. */
export type PlaylistEdit =
  | { kind: 'add'; entries: EntryBatch | Entry[]; row?: number }
  | { kind: 'removeRows'; rows: number[] }
  | { kind: 'move'; row: number; to: number }
  | { kind: 'saveQueue' }
  | { kind: 'clear' };

/** With `continues`, `playlist restore` takes this edit back together with the one before it. */
export async function editPlaylist(
  session: Session,
  name: string,
  edit: PlaylistEdit,
  continues: boolean,
): Promise<void> {
  const { playlists } = await session.userData();
  if (continues) playlists.continueChange(name);
  switch (edit.kind) {
    case 'add': {
      const { entries, row } = edit;
      return playlists.add(name, Array.isArray(entries) ? entries : unpackEntries(entries), row);
    }
    case 'removeRows':
      return playlists.removeRows(name, edit.rows);
    case 'move':
      return playlists.moveRow(name, edit.row, edit.to);
    case 'saveQueue':
      return playlists.save(name, {
        entries: session.engine.order.items.map(({ entry }) => entry),
      });
    case 'clear':
      return playlists.clear(name);
  }
}

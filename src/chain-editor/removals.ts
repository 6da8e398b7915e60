import { UsageError } from '../system/errors.js';
import type { EditableEntry, EntryServices } from './editable-entry.js';
import type { EntryList } from './entry-list.js';
import { dropLinksFrom, restoreLinksFrom } from './links.js';
import { entryFromSaved } from './make-entries.js';
import type { SavedFilter } from './preset.js';

const MOST_REMOVALS = 20;

/** Removes filters, and remembers the last few so that they can be put back with their links. */
export class Removals {
  private readonly entries: EntryList;
  private readonly services: EntryServices;
  private history: { saved: SavedFilter; index: number; links: string[] }[] = [];

  constructor(entries: EntryList, services: EntryServices) {
    this.entries = entries;
    this.services = services;
  }

  remove(entry: EditableEntry): Promise<void> {
    const { all } = this.entries;
    entry.slot?.branch?.saveState();
    const links = dropLinksFrom(entry, all);
    const removal = { saved: entry.save(false), index: all.indexOf(entry), links };
    this.history = [...this.history.slice(1 - MOST_REMOVALS), removal];
    return this.entries.remove(entry);
  }

  /** Puts the last removed filter back, and resolves to its id. */
  async restore(): Promise<string> {
    const { entries } = this;
    const removal = this.history.pop();
    if (!removal) throw new UsageError('there is no removed filter to put back');
    const readAtMs = Date.now();
    const entry = await entryFromSaved(removal.saved, entries.all, this.services);
    await entries.insert(entry, () => Math.min(removal.index, entries.all.length), { readAtMs });
    restoreLinksFrom(entry, removal.links, entries.all);
    return entry.id;
  }
}

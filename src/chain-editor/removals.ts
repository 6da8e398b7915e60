import { UsageError } from '../system/errors.js';
import type { EditableEntry, EntryServices } from './editable-entry.js';
import type { EntryList } from './entry-list.js';
import { dropLinksFrom, restoreLinksFrom } from './links.js';
import { entryFromSaved } from './make-entries.js';
import type { SavedFilter } from './preset.js';

const MAX_REMOVALS = 20;

export interface Removal {
  saved: SavedFilter;
  index: number;
  links: string[];
}

/** Removes filters, and remembers the last few so that they can be put back with their links. */
export class Removals {
  /** The newest is last. The undo history saves and restores this list. */
  all: readonly Removal[] = [];
  private readonly entries: EntryList;
  private readonly services: EntryServices;

  constructor(entries: EntryList, services: EntryServices) {
    this.entries = entries;
    this.services = services;
  }

  remove(entry: EditableEntry): Promise<void> {
    const { all } = this.entries;
    entry.slot?.branch?.saveState();
    const links = dropLinksFrom(entry, all);
    const removal = { saved: entry.save(false), index: all.indexOf(entry), links };
    this.all = [...this.all.slice(1 - MAX_REMOVALS), removal];
    return this.entries.remove(entry);
  }

  /** Puts the last removed filter back, and resolves to its id. */
  async restore(): Promise<string> {
    const { entries } = this;
    const removal = this.all.at(-1);
    if (!removal) throw new UsageError('there is no removed filter to put back');
    this.all = this.all.slice(0, -1);
    const readAtMs = Date.now();
    const entry = await entryFromSaved(removal.saved, entries.all, this.services);
    await entries.insert(entry, () => Math.min(removal.index, entries.all.length), { readAtMs });
    restoreLinksFrom(entry, removal.links, entries.all);
    return entry.id;
  }
}

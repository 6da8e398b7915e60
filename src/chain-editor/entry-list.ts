import type { Chain } from '../chain/chain.js';
import { dryRun } from '../chain/dry-run.js';
import type { Stage } from '../chain/stage.js';
import { UsageError } from '../system/errors.js';
import type { ChainEntry, Version } from './chain-entry.js';
import type { EditableEntry } from './editable-entry.js';
import { filesIn, type Values } from './entry-values.js';
import { readFileDefaults } from './file-values.js';
import type { SavedFilter } from './preset.js';

/** Hears of the changes to the list that decide which files are watched. */
interface EntryListener {
  /** `readAtMs` is the time just before the entry's files were read. */
  onAdded(entry: ChainEntry, readAtMs: number): void;
  onFilesChanged(entry: ChainEntry): void;
  onRemoved(entry: ChainEntry): void;
}

/** The chain editor's entries, and the steps of its edits. Each step keeps the chain in line. */
export class EntryList {
  private readonly chain: Chain;
  private readonly listener: EntryListener;
  private readonly byStage = new WeakMap<Stage, EditableEntry>();

  constructor(chain: Chain, listener: EntryListener) {
    this.chain = chain;
    this.listener = listener;
  }

  /** The entries in the order of the signal. */
  get all(): EditableEntry[] {
    return this.chain.stages.map((stage) => this.ofStage(stage));
  }

  ofStage(stage: Stage): EditableEntry {
    return this.byStage.get(stage) as EditableEntry;
  }

  /** Gives the writable side of an entry that this list handed out. */
  editable(entry: ChainEntry): EditableEntry {
    return entry as EditableEntry;
  }

  withId(id: string): EditableEntry {
    return entryWithId(this.all, id);
  }

  /** Returns the chain in its saved form. Each filter's state is the one it last gave. */
  save(pinsDefaults: boolean): SavedFilter[] {
    return this.all.flatMap((entry) => (entry.isDisposable ? [] : [entry.save(pinsDefaults)]));
  }

  /** `index` is asked again once the filter has started, as the default instrument may have come. */
  async insert(
    entry: EditableEntry,
    index: () => number,
    { readAtMs, keepsOnFailure = true }: { readAtMs: number; keepsOnFailure?: boolean },
  ): Promise<void> {
    this.byStage.set(entry.stage, entry);
    await this.chain.insert(entry.stage, index, { keepsOnFailure }).catch((error) => {
      entry.retire();
      throw error;
    });
    this.listener.onAdded(entry, readAtMs);
  }

  async remove(entry: EditableEntry): Promise<void> {
    await this.chain.commit(() => this.chain.remove(entry.stage));
    this.release(entry);
  }

  /** Makes the list equal to `wanted`. A filter that differs only in its values plays on. */
  async replaceWith(wanted: readonly EditableEntry[], readAtMs: number): Promise<void> {
    this.chain.saveStates();
    const unwanted = new Set(this.all.filter((entry) => !entry.isDisposable));
    let previous: EditableEntry | undefined;
    const nextIndex = (): number => {
      if (previous) return this.all.indexOf(previous) + 1;
      return this.all[0]?.isDisposable ? 1 : 0;
    };
    for (const entry of wanted) {
      const match = this.all.slice(nextIndex()).find((other) => isReusableAs(other, entry));
      if (match && (await this.copySettings(entry, match))) {
        unwanted.delete(match);
        this.release(entry);
        previous = match;
      } else {
        await this.insert(entry, nextIndex, { readAtMs });
        previous = entry;
      }
    }
    for (const entry of unwanted) await this.remove(entry);
  }

  async setValues(entry: EditableEntry, values: Values): Promise<void> {
    if (entry.needsOtherDefaults(values)) return this.changeFiles(entry, values);
    await this.chain.setParams(entry.stage, values);
    entry.setGiven({ ...entry.given, ...values });
    if (filesIn(entry.version.filter, values).length > 0) this.listener.onFilesChanged(entry);
  }

  async configure(entry: EditableEntry, key: string, value: string): Promise<void> {
    const { setup, slot } = entry;
    // A key that was stored untested, and then refused, would keep the filter from ever starting.
    if (!slot?.branch?.scheduler)
      await dryRun({ ...setup, configure: { ...setup.configure, [key]: value } }, slot?.format);
    await this.chain.commit(() => this.chain.configure(entry.stage, key, value));
  }

  /** Starts a new instance from `code`. Rejects, and keeps the last good version, if that fails. */
  async restart(entry: EditableEntry, code: Version): Promise<void> {
    const { version } = entry;
    const values = entry.valuesFor(code);
    const defaults = await readFileDefaults(code, values);
    const filled = code.filter.readDefaults ? entry.valuesFor(code, defaults) : values;
    await this.chain.restart(entry.stage, { code, values: filled });
    entry.setGiven(entry.given, defaults);
    if (version !== entry.version) version.loaded.setRetired(true);
    entry.reloadError = undefined;
  }

  async close(): Promise<void> {
    await this.chain.commit(() => this.chain.close());
    for (const entry of this.all) this.release(entry);
  }

  /** Resolves to false, and changes nothing, if `target` refuses the values. */
  async copySettings(source: EditableEntry, target: EditableEntry): Promise<boolean> {
    if (target.needsOtherDefaults(source.setup.values)) await source.readFileDefaults();
    try {
      await this.chain.setParams(target.stage, source.setup.values);
    } catch {
      return false;
    }
    target.setGiven(source.save(false).params ?? {}, source.fileDefaults);
    target.linked = source.linked;
    target.isImplicit = source.isImplicit;
    this.chain.setBypassed(target.stage, source.isBypassed);
    this.listener.onFilesChanged(target);
    return true;
  }

  /** Gives a filter other files to read its defaults from. Edits of the files' values are dropped. */
  private async changeFiles(entry: EditableEntry, values: Values): Promise<void> {
    const { version, fileDefaults } = entry;
    const defaults = await readFileDefaults(version, { ...entry.setup.values, ...values });
    const kept = Object.entries(entry.given).filter(
      ([id]) => !(id in fileDefaults || id in defaults),
    );
    const given = { ...Object.fromEntries(kept), ...values };
    await this.chain.setParams(entry.stage, entry.valuesFor(version, defaults, given));
    entry.setGiven(given, defaults);
    this.listener.onFilesChanged(entry);
  }

  private release(entry: EditableEntry): void {
    this.listener.onRemoved(entry);
    entry.retire();
  }
}

export function entryWithId<Entry extends ChainEntry>(
  entries: readonly Entry[],
  id: string,
): Entry {
  const entry = entries.find((other) => other.id === id);
  if (entry) return entry;
  const ids = entries.map((other) => other.id).join(', ') || 'none';
  throw new UsageError(`the chain has no filter "${id}"; it has ${ids}`);
}

/** Whether `entry` needs only new parameter values to equal `wanted`. */
function isReusableAs(entry: ChainEntry, wanted: ChainEntry): boolean {
  const identity = ({ id, plugin, setup, version }: ChainEntry): string =>
    JSON.stringify([
      id,
      plugin,
      setup.configure,
      setup.state,
      Object.keys(setup.values),
      version.loadError,
    ]);
  return entry.fault === undefined && identity(entry) === identity(wanted);
}

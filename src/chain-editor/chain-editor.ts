import { builtInNames } from '../catalog/built-ins.js';
import { Chain } from '../chain/chain.js';
import { dryRun } from '../chain/dry-run.js';
import type { Format, Sink } from '../plugin/index.js';
import { inRange } from '../system/checks.js';
import { causeOf, UsageError } from '../system/errors.js';
import { TaskQueue } from '../system/task-queue.js';
import type { FilterChain } from './api.js';
import { type ChainEntry, canBecome, type EntryServices } from './chain-entry.js';
import { askedValues, filesIn, programValues, type Values } from './entry-values.js';
import { Failures } from './failures.js';
import { InstrumentDemand } from './instrument-demand.js';
import { addLink, dropLinksFrom, removeLink, restoreLinksFrom, wireLinks } from './links.js';
import {
  type ChainOptions,
  defaultInstrument,
  entriesFromOptions,
  entryFromSaved,
  entryFromSpec,
} from './make-entries.js';
import { type Preset, type SavedFilter, writePreset } from './preset.js';
import { Reloader } from './reloader.js';
import { type FilterStatus, filterStatus } from './status.js';

const MOST_REMOVALS = 20;

const isLight = (plugin: string): boolean => builtInNames('filter').includes(plugin);

interface ChainEditorContext extends Omit<EntryServices, 'onFile'> {
  outputBuffer: Sink & { braced<T>(work: () => Promise<T>): Promise<T> };
  /** Only then are files watched; a render must not change halfway. */
  isRealTime: boolean;
}

/** The chain as the user knows it: filters by name and id, loaded, checked and edited in turn. */
export class ChainEditor implements FilterChain {
  readonly chain: Chain;
  onChange: () => void = () => {};
  private readonly context: ChainEditorContext;
  private readonly services: EntryServices;
  private readonly reloader: Reloader;
  private readonly failures: Failures;
  private readonly need = new InstrumentDemand(() => void this.edit(async () => {}));
  private readonly turns = new TaskQueue();
  private removals: { saved: SavedFilter; index: number; links: string[] }[] = [];

  constructor(context: ChainEditorContext) {
    const { outputBuffer, isRealTime, reporter } = context;
    this.context = context;
    this.chain = new Chain(outputBuffer, isRealTime ? 4096 : 16_384);
    this.reloader = new Reloader({ chain: this.chain, reporter, edit: (task) => this.edit(task) });
    this.failures = new Failures(this.reloader, reporter, isRealTime);
    this.chain.onFailure = (failure) => {
      this.failures.handle(failure);
      this.onChange();
    };
    this.services = { ...context, onFile: (entry) => this.reloader.update(entry) };
  }

  get isEnabled(): boolean {
    return this.chain.isEnabled;
  }

  /** The plugins' files, and those that their parameters name. */
  get files(): string[] {
    return this.entries.flatMap(({ setup: { code, values } }) => [
      ...code.loaded.files,
      ...filesIn(code.filter, values),
    ]);
  }

  /** Whether a filter may ask for the tempo. Of the built-ins only those with controllers do. */
  get mayFollowTempo(): boolean {
    return this.entries.some(
      ({ version }) => version.loaded.files[0] || version.filter.controllers,
    );
  }

  /** Whether `open` is to start plugins whose first blocks may be slow. */
  get startsHeavily(): boolean {
    return this.entries.some(({ slot, plugin }) => !slot && !isLight(plugin));
  }

  list(): FilterStatus[] {
    return this.entries.map(filterStatus);
  }

  /** A filter's gain in dB at each frequency, if it is running and can tell. */
  response(id: string, frequencies: readonly number[]): number[] | undefined {
    return this.entry(id).slot?.lane?.response(frequencies);
  }

  /** Here and below, relative paths start at `folder`. */
  add(text: string, index?: number, folder?: string): Promise<string> {
    return this[isLight(text.split(',')[0]) ? 'edit' : 'heavyEdit'](async () => {
      const at = index === undefined ? undefined : this.checkedIndex(index);
      const readAtMs = Date.now();
      const others = this.entries.filter(
        (other) => !other.isDisposable || !text.startsWith(other.id),
      );
      const entry = await entryFromSpec(text, others, this.services, folder);
      const place = at ?? (entry.version.isInstrument ? 0 : this.entries.length);
      await named(entry, this.chain.insert(entry, place)).catch((error) => {
        entry.retire();
        throw error;
      });
      this.watch(entry, readAtMs);
      return entry.id;
    });
  }

  /** Makes the chain that of `options`. With no preset and no filters named, it builds on `base`. */
  replace(options: ChainOptions, folder?: string, base?: Preset): Promise<void> {
    return this.heavyEdit(async () => {
      const readAtMs = Date.now();
      await this.become(await entriesFromOptions(options, this.services, folder, base), readAtMs);
    });
  }

  remove(id: string): Promise<void> {
    return this.edit(async () => {
      const entry = this.entry(id);
      entry.slot?.lane?.saveState();
      const links = dropLinksFrom(entry, this.entries);
      const removal = { saved: entry.save(false), index: this.entries.indexOf(entry), links };
      this.removals = [...this.removals.slice(1 - MOST_REMOVALS), removal];
      this.drop(entry);
    });
  }

  restore(): Promise<string> {
    return this.heavyEdit(async () => {
      const removal = this.removals.pop();
      if (!removal) throw new UsageError('there is no removed filter to put back');
      const readAtMs = Date.now();
      const entry = await entryFromSaved(removal.saved, this.entries, this.services);
      const index = Math.min(removal.index, this.entries.length);
      await this.chain.insert(entry, index, { keepsOnFailure: true });
      this.watch(entry, readAtMs);
      restoreLinksFrom(entry, removal.links, this.entries);
      return entry.id;
    });
  }

  link(text: string): Promise<void> {
    return this.edit(async () => addLink(text, this.entries));
  }

  unlink(target: string): Promise<void> {
    return this.edit(async () => removeLink(target, this.entries));
  }

  /** Resolves once the chain has an instrument. Call the function it gives when that is over. */
  async needInstrument(): Promise<() => void> {
    const release = this.need.hold();
    if (!this.entries.some(({ version }) => version.isInstrument)) await this.edit(async () => {});
    return release;
  }

  move(id: string, index: number): Promise<void> {
    return this.change(id, (entry) => this.chain.move(entry, this.checkedIndex(index)));
  }

  /** With no value it switches, as does `setEnabled`. */
  setBypassed(id: string, isBypassed?: boolean): Promise<void> {
    return this.change(id, async (entry) =>
      this.chain.setBypassed(entry, isBypassed ?? !entry.isBypassed),
    );
  }

  setEnabled(isEnabled?: boolean): Promise<void> {
    return this.edit(async () => this.chain.setEnabled(isEnabled ?? !this.isEnabled));
  }

  setParams(id: string, values: Readonly<Record<string, unknown>>, folder?: string): Promise<void> {
    return this.change(id, async (entry) =>
      this.setValues(entry, await askedValues(entry.version.filter, values, folder)),
    );
  }

  setProgram(id: string, program: string): Promise<void> {
    return this.change(id, (entry) =>
      this.setValues(entry, programValues(entry.version.filter, program)),
    );
  }

  configure(id: string, key: string, value: string): Promise<void> {
    return this.change(id, async (entry) => {
      const { setup, slot } = entry;
      // A key that is stored unasked, and then refused, would keep the filter from ever starting.
      if (!slot?.lane?.scheduler)
        await dryRun({ ...setup, configure: { ...setup.configure, [key]: value } }, slot?.format);
      this.chain.configure(entry, key, value);
    });
  }

  async reload(id: string): Promise<void> {
    const entry = this.entry(id);
    await named(entry, this.reloader.reload(entry, true));
  }

  loadPreset(preset: string, folder?: string): Promise<void> {
    return this.replace({ preset }, folder);
  }

  savePreset(name: string, folder?: string): Promise<string> {
    return this.turns.take(() => writePreset(name, this.save(true), folder));
  }

  save(pinsDefaults: boolean): SavedFilter[] {
    this.chain.saveStates();
    return this.entries.flatMap((entry) => (entry.isDisposable ? [] : [entry.save(pinsDefaults)]));
  }

  /** Readies the chain for a stream. A seek does not wait for a filter that is still starting. */
  async open(format: Format): Promise<Format> {
    return this.chain.rewind(format) ?? this.edit(() => this.chain.open(format));
  }

  /** Ends the instances; the next `open` makes new ones. */
  rest(): Promise<void> {
    return this.turns.take(async () => this.chain.close());
  }

  close(): Promise<void> {
    return this.turns.take(async () => {
      this.chain.close();
      for (const entry of this.entries) this.release(entry);
    });
  }

  private get entries(): ChainEntry[] {
    return this.chain.stages as ChainEntry[];
  }

  private entry(id: string): ChainEntry {
    const entry = this.entries.find((other) => other.id === id);
    if (entry) return entry;
    const ids = this.entries.map((other) => other.id).join(', ') || 'none';
    throw new UsageError(`the chain has no filter "${id}"; it has ${ids}`);
  }

  private checkedIndex(index: number): number {
    return Math.floor(inRange('the index', index, 0, this.entries.length));
  }

  private async setValues(entry: ChainEntry, values: Values): Promise<void> {
    await this.chain.setParams(entry, values);
    Object.assign(entry.given, values);
    if (filesIn(entry.version.filter, values).length > 0) this.reloader.update(entry);
  }

  private async become(wanted: ChainEntry[], readAtMs: number): Promise<void> {
    this.chain.saveStates();
    const left = new Set(this.entries.filter((entry) => !entry.isDisposable));
    let index = this.entries[0]?.isDisposable ? 1 : 0;
    for (const entry of wanted) {
      const twin = this.entries.slice(index).find((other) => canBecome(other, entry));
      const isKept =
        twin &&
        (await this.chain.setParams(twin, entry.setup.values).then(
          () => true,
          () => false,
        ));
      if (twin && isKept) {
        left.delete(twin);
        twin.given = entry.save(false).params ?? {};
        twin.linked = entry.linked;
        twin.isImplicit = entry.isImplicit;
        this.chain.setBypassed(twin, entry.isBypassed);
        this.reloader.update(twin);
        this.release(entry);
        index = this.entries.indexOf(twin) + 1;
      } else {
        await this.chain.insert(entry, index++, { keepsOnFailure: true });
        if (entry.version.problem) this.failures.report(entry, entry.version.problem, undefined);
        this.watch(entry, readAtMs);
      }
    }
    for (const entry of left) this.drop(entry);
  }

  private watch(entry: ChainEntry, readAtMs: number): void {
    if (this.context.isRealTime) this.reloader.add(entry, readAtMs);
  }

  private drop(entry: ChainEntry): void {
    this.chain.remove(entry);
    this.release(entry);
  }

  private release(entry: ChainEntry): void {
    this.reloader.remove(entry);
    entry.retire();
  }

  /** The default instrument is there while one is needed and the user has put in no other. */
  private async settleInstrument(): Promise<void> {
    const instruments = this.entries.filter(({ version }) => version.isInstrument);
    const spare = instruments.find((entry) => entry.isDisposable);
    if (spare && (instruments.length > 1 || !this.need.isFelt)) this.drop(spare);
    if (instruments.length > 0 || !this.need.isFelt) return;
    const readAtMs = Date.now();
    await this.context.outputBuffer.braced(async () => {
      const entry = await defaultInstrument(this.entries, this.services);
      await this.chain.insert(entry, 0, { keepsOnFailure: true });
      this.watch(entry, readAtMs);
    });
  }

  private change(id: string, task: (entry: ChainEntry) => Promise<void>): Promise<void> {
    return this.edit(() => named(this.entry(id), task(this.entry(id))));
  }

  private heavyEdit<T>(task: () => Promise<T>): Promise<T> {
    return this.edit(() => this.context.outputBuffer.braced(task));
  }

  private edit<T>(task: () => Promise<T>): Promise<T> {
    const whole = async (): Promise<T> => {
      try {
        const result = await task();
        await this.settleInstrument();
        return result;
      } finally {
        wireLinks(this.chain, this.entries);
      }
    };
    return this.turns.take(whole).finally(() => this.onChange());
  }
}

/** Puts the filter's id before the reason for which it refused. */
async function named(entry: ChainEntry, work: Promise<void>): Promise<void> {
  await work.catch((error) => {
    throw error instanceof UsageError
      ? error
      : new Error(`${entry.id}: ${causeOf(error)}`, { cause: error });
  });
}

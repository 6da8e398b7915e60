import type { Format, Sink } from '../plugin/index.js';
import { inRange } from '../system/checks.js';
import type { ChainOptions, FilterChain, FilterSpec } from './api.js';
import type { ChainEntry } from './chain-entry.js';
import { ComparableChain } from './compare/comparable-chain.js';
import type { CompareRequest, CompareStatus, Comparison } from './compare/comparison.js';
import { DefaultInstrument } from './default-instrument.js';
import { EditQueue, withIdInError } from './edit-queue.js';
import type { EntryServices } from './editable-entry.js';
import type { EntryList } from './entry-list.js';
import { filesOf, isBuiltIn, mayFollowTempo } from './entry-traits.js';
import { askedValues, programValues } from './entry-values.js';
import { checkedLoadable } from './filter-spec.js';
import { ChainHistory, type SavedChain } from './history.js';
import { addLink, removeLink } from './links.js';
import { entriesFromOptions, entryFromSpec } from './make-entries.js';
import { type Preset, type SavedFilter, writePreset } from './preset.js';
import type { Reloader } from './reloader.js';
import { Removals } from './removals.js';
import { type FilterStatus, filterStatus } from './status.js';
import { supervisedEntries } from './supervision.js';

/** How long a live stream waits for its filters to start, before it plays without the slow ones. */
const START_TIMEOUT_MS = 1500;

interface ChainEditorContext extends Omit<EntryServices, 'onFile'> {
  outputBuffer: Sink & { withDeepBuffer<T>(work: () => Promise<T>): Promise<T> };
  /** Takes back audio that was made far ahead, and makes no more until its result is called. */
  holdShort(): () => void;
  /** False for a render, which watches no files and waits for every filter to start. */
  isRealTime: boolean;
}

/**
 * The chain as the user edits it, and the only writer of its entries. Edits run one at a time, in
 * a queue that the transport never waits for. Relative paths start at a method's `folder`.
 */
export class ChainEditor implements FilterChain {
  readonly chain: ComparableChain;
  onChange: () => void = () => {};
  private readonly context: ChainEditorContext;
  private readonly services: EntryServices;
  private readonly entryList: EntryList;
  private readonly reloader: Reloader;
  private readonly removals: Removals;
  private readonly defaultInstrument: DefaultInstrument;
  private readonly history: ChainHistory;
  private comparison: Comparison | undefined;
  private readonly edits: EditQueue;

  constructor(context: ChainEditorContext) {
    const { outputBuffer, isRealTime, reporter } = context;
    this.context = context;
    this.chain = new ComparableChain(outputBuffer, isRealTime ? 4096 : 16_384, isRealTime);
    this.services = { ...context, onFile: (entry, path) => this.reloader.addDataFile(entry, path) };
    const { entries, reloader } = supervisedEntries(this.chain, {
      reporter,
      isRealTime,
      edit: (task) => this.edits.edit(task),
      onRestart: () => this.comparison?.end(),
      onFailure: () => this.onChange(),
    });
    this.entryList = entries;
    this.reloader = reloader;
    this.removals = new Removals(entries, this.services);
    const { chain, removals, services } = this;
    const withDeepBuffer = this.withDeepBuffer.bind(this);
    this.history = new ChainHistory({ chain, entries, removals, services, withDeepBuffer });
    this.edits = new EditQueue({
      chain,
      entries,
      history: this.history,
      holdShort: () => context.holdShort(),
      updateInstrument: () => this.defaultInstrument.update(),
      endComparison: () => this.comparison?.end(),
      onChange: () => this.onChange(),
    });
    this.defaultInstrument = new DefaultInstrument({
      entries,
      services: this.services,
      withDeepBuffer,
      onIdle: () => void this.edits.edit(async () => {}),
    });
  }

  get isEnabled(): boolean {
    return this.chain.isEnabled;
  }

  /** The user's own chain, while a temporary one plays in its place. It is the one to save. */
  get setAside(): SavedChain | undefined {
    return this.history.setAside;
  }

  get compareStatus(): CompareStatus | undefined {
    return this.comparison?.status;
  }

  /** The entries in the order of the signal, for reading. */
  get entries(): readonly ChainEntry[] {
    return this.entryList.all;
  }

  /** The plugins' files, and the files that their parameters name. */
  get files(): string[] {
    return this.entries.flatMap(filesOf);
  }

  get mayFollowTempo(): boolean {
    return this.entries.some(mayFollowTempo);
  }

  /** Whether the next `open` will start plugins whose first blocks may be slow. */
  get startsHeavily(): boolean {
    return this.entries.some(({ slot, plugin }) => !slot && !isBuiltIn(plugin));
  }

  list(): FilterStatus[] {
    return this.entries.map(filterStatus);
  }

  /** Returns a filter's gain in dB at each frequency, if it is running and reports one. */
  response(id: string, frequencies: readonly number[]): number[] | undefined {
    return this.entryList.withId(id).slot?.branch?.response(frequencies);
  }

  add(spec: FilterSpec, index?: number, folder?: string): Promise<string> {
    const text = typeof spec === 'string' ? spec : '';
    const task = async (): Promise<string> => {
      const at = index === undefined ? undefined : this.checkedIndex(index);
      const options = { readAtMs: Date.now(), keepsOnFailure: false };
      const others = this.entries.filter(
        (other) => !other.isDisposable || !text.startsWith(other.id),
      );
      const entry = await entryFromSpec(spec, others, this.services, folder);
      const place = (): number => at ?? (entry.version.isInstrument ? 0 : this.entries.length);
      await withIdInError(entry, this.entryList.insert(entry, place, options));
      return entry.id;
    };
    const [name] = text.split(',');
    const run = isBuiltIn(name) ? task : (): Promise<string> => this.withDeepBuffer(task);
    return this.edits.undoable({ label: `add ${name || 'a filter object'}` }, run);
  }

  /** Replaces the chain with that of `options`. If they name no preset or filter, it builds on `base`. */
  replace(options: ChainOptions, folder?: string, base?: Preset): Promise<void> {
    const label = options.preset ? `load the preset ${options.preset}` : 'replace the chain';
    return this.edits.undoable({ label, changesState: true }, () =>
      this.build(options, folder, base),
    );
  }

  /** Like `replace` on the present chain, but that one is set aside until `keep` or an undo. */
  replaceTemporarily(options: ChainOptions, folder?: string): Promise<void> {
    return this.edits.undoable(
      { label: 'take the chain from flags', changesState: true },
      async () => {
        const present = { enabled: this.isEnabled, filters: this.save(false) };
        const own = this.history.setAside ?? present;
        // The chain may be saved at any moment of the edit, so the user's own is set aside first.
        this.history.setAside = own;
        await this.build(options, folder, present).catch((error) => {
          if (own === present) this.history.setAside = undefined;
          throw error;
        });
      },
    );
  }

  /** Makes the present chain the oldest that undo reaches. With `setAside`, it is temporary. */
  beginHistory(setAside?: SavedChain): void {
    this.history.begin(setAside);
  }

  /** Makes a temporary chain the user's own. */
  keep(): Promise<void> {
    return this.edits.inTurn(async () => this.history.keep()).finally(() => this.onChange());
  }

  /** Resolves to a few words on the edit that was undone. */
  undo(): Promise<string> {
    return this.edits.editSound(() => this.history.undo());
  }

  redo(): Promise<string> {
    return this.edits.editSound(() => this.history.redo());
  }

  /** Plays one of two sounds, matched in loudness until an edit or `rest`. Resolves to its name. */
  compare(request: CompareRequest): Promise<string | null> {
    const play = async (): Promise<void> => {
      const { Comparison } = await import('./compare/comparison.js');
      const { chain, entryList: entries, services, context } = this;
      const onChange = (): void => this.onChange();
      this.comparison ??= new Comparison({ ...context, chain, entries, services, onChange });
      await this.comparison.play(request);
    };
    return this.edits.edit(async () => {
      const startsPlugins =
        request.presets || (request.id && this.entries.some(({ plugin }) => !isBuiltIn(plugin)));
      const isSlow = startsPlugins && !this.comparison?.isUnderWay(request);
      await (isSlow ? this.withDeepBuffer(play) : play());
      const status = this.compareStatus;
      return status?.sides[Number(status.on)] ?? null;
    });
  }

  endComparison(): Promise<void> {
    return this.edits.editSound(async () => {});
  }

  remove(id: string): Promise<void> {
    return this.edits.editEntry(id, { label: `remove ${id}` }, (entry) =>
      this.removals.remove(entry),
    );
  }

  restore(): Promise<string> {
    return this.edits.undoable({ label: 'restore a filter' }, () =>
      this.withDeepBuffer(() => this.removals.restore()),
    );
  }

  link(text: string): Promise<void> {
    return this.edits.undoable({ label: `link ${text}` }, async () =>
      addLink(text, this.entryList.all),
    );
  }

  unlink(target: string): Promise<void> {
    return this.edits.undoable({ label: `unlink ${target}` }, async () =>
      removeLink(target, this.entryList.all),
    );
  }

  /** Resolves, once the chain has an instrument, to the function that releases the instrument. */
  async needInstrument(): Promise<() => void> {
    const release = this.defaultInstrument.acquire();
    if (this.defaultInstrument.isMissing) {
      const endHold = this.context.holdShort();
      await this.defaultInstrument.insertIfMissing().finally(endHold);
      this.comparison?.end();
      this.onChange();
    }
    return release;
  }

  move(id: string, index: number): Promise<void> {
    return this.edits.editEntry(id, { label: `move ${id}` }, ({ stage }) =>
      this.chain.move(stage, this.checkedIndex(index)),
    );
  }

  /** Toggles the bypass if no value is given. */
  setBypassed(id: string, isBypassed?: boolean): Promise<void> {
    return this.edits.editEntry(id, { label: `switch the bypass of ${id}` }, async ({ stage }) =>
      this.chain.setBypassed(stage, isBypassed ?? !stage.isBypassed),
    );
  }

  /** Toggles the chain if no value is given. */
  setEnabled(isEnabled?: boolean): Promise<void> {
    return this.edits.undoable({ label: 'switch the whole chain' }, async () =>
      this.chain.setEnabled(isEnabled ?? !this.isEnabled),
    );
  }

  /** With `isDrag`, it joins the last undo step of the same slider, however long ago that was. */
  setParams(
    id: string,
    values: Readonly<Record<string, unknown>>,
    folder?: string,
    isDrag?: boolean,
  ): Promise<void> {
    const names = Object.keys(values ?? {});
    const params = this.entries.find((entry) => entry.id === id)?.version.filter.params ?? {};
    const keys = names.filter((name) => params[name] && 'min' in params[name]);
    const edit = { label: `set ${id} ${names.join(', ')}`, controls: { id, keys, isDrag } };
    return this.edits.editEntry(id, edit, async (entry) =>
      this.entryList.setValues(entry, await askedValues(entry.version.filter, values, folder)),
    );
  }

  setProgram(id: string, program: string): Promise<void> {
    return this.edits.editEntry(id, { label: `choose ${program} for ${id}` }, (entry) =>
      this.entryList.setValues(entry, programValues(entry.version.filter, program)),
    );
  }

  configure(id: string, key: string, value: string): Promise<void> {
    const controls = { id, keys: [`configure ${key}`] };
    const edit = { label: `configure ${id} ${key}`, controls, changesState: true };
    return this.edits.editEntry(id, edit, (entry) => this.entryList.configure(entry, key, value));
  }

  async reload(id: string): Promise<void> {
    const entry = this.entryList.withId(id);
    await withIdInError(entry, this.reloader.reload(entry, true));
  }

  loadPreset(preset: string, folder?: string): Promise<void> {
    return this.replace({ preset }, folder);
  }

  savePreset(name: string, folder?: string): Promise<string> {
    return this.edits.inTurn(() => writePreset(name, checkedLoadable(this.save(true)), folder));
  }

  save(pinsDefaults: boolean): SavedFilter[] {
    this.chain.saveStates();
    return this.entryList.save(pinsDefaults);
  }

  /** Readies the chain for a stream, and resolves to the format that will leave it. */
  async open(format: Format): Promise<Format> {
    const timeoutMs = this.context.isRealTime ? START_TIMEOUT_MS : undefined;
    return (
      this.chain.rewind(format) ?? this.chain.open(format, timeoutMs).finally(() => this.onChange())
    );
  }

  /** Stops the instances. The next `open` starts new ones. */
  async rest(): Promise<void> {
    const wasComparing = this.compareStatus !== undefined;
    await this.chain.commit(() => this.chain.rest());
    if (wasComparing) this.onChange();
  }

  close(): Promise<void> {
    return this.edits.inTurn(() => this.entryList.close());
  }

  private checkedIndex(index: number): number {
    return Math.floor(inRange('the index', index, 0, this.entries.length));
  }

  /** Loading a plugin blocks this thread, so the output buffer is filled deeper beforehand. */
  private withDeepBuffer<T>(work: () => Promise<T>): Promise<T> {
    return this.context.outputBuffer.withDeepBuffer(work);
  }

  private build(options: ChainOptions, folder?: string, base?: Preset): Promise<void> {
    return this.withDeepBuffer(async () => {
      const readAtMs = Date.now();
      const wanted = await entriesFromOptions(options, this.services, folder, base);
      await this.entryList.replaceWith(wanted, readAtMs);
    });
  }
}

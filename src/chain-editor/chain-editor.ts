import { builtInNames } from '../catalog/built-ins.js';
import { Chain } from '../chain/chain.js';
import { rehearse } from '../chain/dry-run.js';
import type { Outlet } from '../output/output-buffer.js';
import type { Format } from '../plugin/index.js';
import { inRange } from '../system/checks.js';
import { causeOf, UsageError } from '../system/errors.js';
import { Turns } from '../system/task-queue.js';
import type { FilterChain } from './api.js';
import { canBecome, type Unit, type UnitServices } from './chain-entry.js';
import { askedValues, filesIn, programValues, type Values } from './entry-values.js';
import { Failures } from './failures.js';
import { InstrumentNeed } from './instrument-demand.js';
import { addLink, dropLinksFrom, removeLink, restoreLinksFrom, wireLinks } from './links.js';
import {
  type ChainOptions,
  defaultInstrument,
  unitFromSaved,
  unitFromSpec,
  unitsFromOptions,
} from './make-entries.js';
import { type Preset, type SavedFilter, writePreset } from './preset.js';
import { Reloader } from './reloader.js';
import { type FilterStatus, filterStatus } from './status.js';

const MOST_REMOVALS = 20;

const isLight = (plugin: string): boolean => builtInNames('filter').includes(plugin);

interface RackContext extends Omit<UnitServices, 'onFile'> {
  outlet: Pick<Outlet, 'playSamples' | 'braced'>;
  /** Only then are files watched; a render must not change halfway. */
  isRealTime: boolean;
}

/** The chain as the user knows it: filters by name and id, loaded, checked and edited in turn. */
export class Rack implements FilterChain {
  readonly chain: Chain;
  onChange: () => void = () => {};
  private readonly context: RackContext;
  private readonly services: UnitServices;
  private readonly reloader: Reloader;
  private readonly failures: Failures;
  private readonly need = new InstrumentNeed(() => void this.edit(async () => {}));
  private readonly turns = new Turns();
  private removals: { saved: SavedFilter; index: number; links: string[] }[] = [];

  constructor(context: RackContext) {
    const { outlet, isRealTime, reporter } = context;
    this.context = context;
    this.chain = new Chain(outlet, isRealTime ? 4096 : 16_384);
    this.reloader = new Reloader({ chain: this.chain, reporter, edit: (task) => this.edit(task) });
    this.failures = new Failures(this.reloader, reporter, isRealTime);
    this.chain.onFailure = (failure) => {
      this.failures.handle(failure);
      this.onChange();
    };
    this.services = { ...context, onFile: (unit) => this.reloader.update(unit) };
  }

  get isEnabled(): boolean {
    return this.chain.isEnabled;
  }

  /** The plugins' files, and those that their parameters name. */
  get files(): string[] {
    return this.units.flatMap(({ setup: { code, values } }) => [
      ...code.loaded.files,
      ...filesIn(code.filter, values),
    ]);
  }

  /** Whether a filter may ask for the tempo. Of the built-ins only those with controllers do. */
  get mayFollowTempo(): boolean {
    return this.units.some(({ version }) => version.loaded.files[0] || version.filter.controllers);
  }

  /** Whether `open` is to start plugins whose first blocks may be slow. */
  get startsHeavily(): boolean {
    return this.units.some(({ slot, plugin }) => !slot && !isLight(plugin));
  }

  list(): FilterStatus[] {
    return this.units.map(filterStatus);
  }

  /** A filter's gain in dB at each frequency, if it is running and can tell. */
  response(id: string, frequencies: readonly number[]): number[] | undefined {
    return this.unit(id).slot?.lane?.response(frequencies);
  }

  /** Here and below, relative paths start at `folder`. */
  add(text: string, index?: number, folder?: string): Promise<string> {
    return this[isLight(text.split(',')[0]) ? 'edit' : 'heavyEdit'](async () => {
      const at = index === undefined ? undefined : this.checkedIndex(index);
      const readAtMs = Date.now();
      const others = this.units.filter(
        (other) => !other.isDisposable || !text.startsWith(other.id),
      );
      const unit = await unitFromSpec(text, others, this.services, folder);
      const place = at ?? (unit.version.isInstrument ? 0 : this.units.length);
      await named(unit, this.chain.insert(unit, place)).catch((error) => {
        unit.retire();
        throw error;
      });
      this.watch(unit, readAtMs);
      return unit.id;
    });
  }

  /** Makes the chain that of `options`. With no preset and no filters named, it builds on `base`. */
  replace(options: ChainOptions, folder?: string, base?: Preset): Promise<void> {
    return this.heavyEdit(async () => {
      const readAtMs = Date.now();
      await this.become(await unitsFromOptions(options, this.services, folder, base), readAtMs);
    });
  }

  remove(id: string): Promise<void> {
    return this.edit(async () => {
      const unit = this.unit(id);
      unit.slot?.lane?.saveState();
      const links = dropLinksFrom(unit, this.units);
      const removal = { saved: unit.save(false), index: this.units.indexOf(unit), links };
      this.removals = [...this.removals.slice(1 - MOST_REMOVALS), removal];
      this.drop(unit);
    });
  }

  restore(): Promise<string> {
    return this.heavyEdit(async () => {
      const removal = this.removals.pop();
      if (!removal) throw new UsageError('there is no removed filter to put back');
      const readAtMs = Date.now();
      const unit = await unitFromSaved(removal.saved, this.units, this.services);
      const index = Math.min(removal.index, this.units.length);
      await this.chain.insert(unit, index, { keepsOnFailure: true });
      this.watch(unit, readAtMs);
      restoreLinksFrom(unit, removal.links, this.units);
      return unit.id;
    });
  }

  link(text: string): Promise<void> {
    return this.edit(async () => addLink(text, this.units));
  }

  unlink(target: string): Promise<void> {
    return this.edit(async () => removeLink(target, this.units));
  }

  /** Resolves once the chain has an instrument. Call the function it gives when that is over. */
  async needInstrument(): Promise<() => void> {
    const release = this.need.hold();
    if (!this.units.some(({ version }) => version.isInstrument)) await this.edit(async () => {});
    return release;
  }

  move(id: string, index: number): Promise<void> {
    return this.change(id, (unit) => this.chain.move(unit, this.checkedIndex(index)));
  }

  /** With no value it switches, as does `setEnabled`. */
  setBypassed(id: string, isBypassed?: boolean): Promise<void> {
    return this.change(id, async (unit) =>
      this.chain.setBypassed(unit, isBypassed ?? !unit.isBypassed),
    );
  }

  setEnabled(isEnabled?: boolean): Promise<void> {
    return this.edit(async () => this.chain.setEnabled(isEnabled ?? !this.isEnabled));
  }

  setParams(id: string, values: Readonly<Record<string, unknown>>, folder?: string): Promise<void> {
    return this.change(id, async (unit) =>
      this.setValues(unit, await askedValues(unit.version.filter, values, folder)),
    );
  }

  setProgram(id: string, program: string): Promise<void> {
    return this.change(id, (unit) =>
      this.setValues(unit, programValues(unit.version.filter, program)),
    );
  }

  configure(id: string, key: string, value: string): Promise<void> {
    return this.change(id, async (unit) => {
      const { setup, slot } = unit;
      // A key that is stored unasked, and then refused, would keep the filter from ever starting.
      if (!slot?.lane?.prompter)
        await rehearse({ ...setup, configure: { ...setup.configure, [key]: value } }, slot?.format);
      this.chain.configure(unit, key, value);
    });
  }

  async reload(id: string): Promise<void> {
    const unit = this.unit(id);
    await named(unit, this.reloader.reload(unit, true));
  }

  loadPreset(preset: string, folder?: string): Promise<void> {
    return this.replace({ preset }, folder);
  }

  savePreset(name: string, folder?: string): Promise<string> {
    return this.turns.take(() => writePreset(name, this.save(true), folder));
  }

  save(pinsDefaults: boolean): SavedFilter[] {
    this.chain.saveStates();
    return this.units.flatMap((unit) => (unit.isDisposable ? [] : [unit.save(pinsDefaults)]));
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
      for (const unit of this.units) this.release(unit);
    });
  }

  private get units(): Unit[] {
    return this.chain.stages as Unit[];
  }

  private unit(id: string): Unit {
    const unit = this.units.find((other) => other.id === id);
    if (unit) return unit;
    const ids = this.units.map((other) => other.id).join(', ') || 'none';
    throw new UsageError(`the chain has no filter "${id}"; it has ${ids}`);
  }

  private checkedIndex(index: number): number {
    return Math.floor(inRange('the index', index, 0, this.units.length));
  }

  private async setValues(unit: Unit, values: Values): Promise<void> {
    await this.chain.setParams(unit, values);
    Object.assign(unit.given, values);
    if (filesIn(unit.version.filter, values).length > 0) this.reloader.update(unit);
  }

  private async become(wanted: Unit[], readAtMs: number): Promise<void> {
    this.chain.saveStates();
    const left = new Set(this.units.filter((unit) => !unit.isDisposable));
    let index = this.units[0]?.isDisposable ? 1 : 0;
    for (const unit of wanted) {
      const twin = this.units.slice(index).find((other) => canBecome(other, unit));
      const isKept =
        twin &&
        (await this.chain.setParams(twin, unit.setup.values).then(
          () => true,
          () => false,
        ));
      if (twin && isKept) {
        left.delete(twin);
        twin.given = unit.save(false).params ?? {};
        twin.linked = unit.linked;
        twin.isImplicit = unit.isImplicit;
        this.chain.setBypassed(twin, unit.isBypassed);
        this.reloader.update(twin);
        this.release(unit);
        index = this.units.indexOf(twin) + 1;
      } else {
        await this.chain.insert(unit, index++, { keepsOnFailure: true });
        if (unit.version.problem) this.failures.report(unit, unit.version.problem, undefined);
        this.watch(unit, readAtMs);
      }
    }
    for (const unit of left) this.drop(unit);
  }

  private watch(unit: Unit, readAtMs: number): void {
    if (this.context.isRealTime) this.reloader.add(unit, readAtMs);
  }

  private drop(unit: Unit): void {
    this.chain.remove(unit);
    this.release(unit);
  }

  private release(unit: Unit): void {
    this.reloader.remove(unit);
    unit.retire();
  }

  /** The default instrument is there while one is needed and the user has put in no other. */
  private async settleInstrument(): Promise<void> {
    const instruments = this.units.filter(({ version }) => version.isInstrument);
    const spare = instruments.find((unit) => unit.isDisposable);
    if (spare && (instruments.length > 1 || !this.need.isFelt)) this.drop(spare);
    if (instruments.length > 0 || !this.need.isFelt) return;
    const readAtMs = Date.now();
    await this.context.outlet.braced(async () => {
      const unit = await defaultInstrument(this.units, this.services);
      await this.chain.insert(unit, 0, { keepsOnFailure: true });
      this.watch(unit, readAtMs);
    });
  }

  private change(id: string, task: (unit: Unit) => Promise<void>): Promise<void> {
    return this.edit(() => named(this.unit(id), task(this.unit(id))));
  }

  private heavyEdit<T>(task: () => Promise<T>): Promise<T> {
    return this.edit(() => this.context.outlet.braced(task));
  }

  private edit<T>(task: () => Promise<T>): Promise<T> {
    const whole = async (): Promise<T> => {
      try {
        const result = await task();
        await this.settleInstrument();
        return result;
      } finally {
        wireLinks(this.chain, this.units);
      }
    };
    return this.turns.take(whole).finally(() => this.onChange());
  }
}

/** Puts the filter's id before the reason for which it refused. */
async function named(unit: Unit, work: Promise<void>): Promise<void> {
  await work.catch((error) => {
    throw error instanceof UsageError
      ? error
      : new Error(`${unit.id}: ${causeOf(error)}`, { cause: error });
  });
}

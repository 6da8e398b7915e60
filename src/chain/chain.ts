import { sameFormat } from '../dsp/block-buffer.js';
import type { Block, Format, ParamValue, Sink } from '../plugin/index.js';
import { TaskQueue } from '../system/task-queue.js';
import { WARM_UP_SECONDS } from './branch-fade.js';
import { dryRun } from './dry-run.js';
import { FilterBranch } from './filter-branch.js';
import type { Links } from './links/linked-param.js';
import { Sequencer } from './midi/sequencer.js';
import { openBranches } from './open-branches.js';
import { OverloadGuard } from './overload-guard.js';
import { isContinuous } from './param-ramps.js';
import type { FilterSetup } from './setup.js';
import type { Slot } from './slot.js';
import { SlotList } from './slot-list.js';
import type { FilterFailure, Stage } from './stage.js';

/** The formats that an instance must take and deliver to fit a place in the signal path. */
type SlotFormats = Pick<Slot, 'format' | 'outFormat'>;

/**
 * The filters between a source and a sink. An edit starts its new instance outside the lock, while
 * audio flows and streams come and go, and commits it inside; the slot then fades it in.
 * Edits of one stage must not overlap.
 */
export class Chain implements Sink {
  readonly maxFrames: number;
  readonly sequencer = new Sequencer();
  onFailure: (failure: FilterFailure) => void = () => {};
  /** Called when a stream begins without a filter that is still starting. */
  onLateStart: (stage: Stage) => void = () => {};
  private readonly order: Stage[] = [];
  private readonly sink: Sink;
  private readonly lock = new TaskQueue();
  /** Undefined unless someone is listening. */
  private readonly overload: OverloadGuard | undefined;
  private path: SlotList | undefined;
  private lastFormat: Format | undefined;
  private isOn = true;

  /**
   * `sink` must take the whole of each block. With `isLive`, a filter that runs away or is too slow
   * is bypassed.
   */
  constructor(sink: Sink, maxFrames: number, { isLive = false } = {}) {
    this.overload = isLive ? new OverloadGuard() : undefined;
    this.sink = this.overload?.watch(sink) ?? sink;
    this.maxFrames = maxFrames;
  }

  get stages(): readonly Stage[] {
    return this.order;
  }

  get isEnabled(): boolean {
    return this.isOn;
  }

  /**
   * How many frames of input, played after `rewind`, bring the chain back to the state that it had
   * after them. It is infinite if no number does, as with MIDI, links or a filter that is starting.
   */
  get memory(): number {
    const { path } = this;
    return !path || path.needsRebuild || this.dependsOnEvents ? Infinity : path.memory;
  }

  /** Whether the chain sounds the same however early its audio is made. */
  get ignoresClock(): boolean {
    return Boolean(this.path?.ignoresClock) && !this.dependsOnEvents;
  }

  /** Runs `change` once no `open` is under way. Wrap `remove`, `configure` and `close` in it. */
  commit<T>(change: () => T): Promise<T> {
    return this.lock.run(async () => change());
  }

  /** Does what `open` does, at once, if the running instances suit `format`. */
  rewind(format: Format): Format | undefined {
    const { path } = this;
    if (!path || !sameFormat(path.format, format) || path.needsRebuild) return undefined;
    path.reset();
    return path.outputFormat;
  }

  /**
   * Readies the chain for a new stream, and resolves to the format that will leave it.
   * A filter that has not started within `timeoutMs` is faded in when it has.
   */
  open(format: Format, timeoutMs = Number.POSITIVE_INFINITY): Promise<Format> {
    return this.lock.run(async () => this.rewind(format) ?? this.rebuild(format, timeoutMs));
  }

  /** Takes all of a block of any length. After `drain` it begins a new stream. */
  playSamples(block: Block): number {
    if (!this.path) throw new Error('the chain is not open');
    const frames = this.path.playSamples(block);
    this.overload?.check(this.order, frames / block.format.sampleRate);
    return frames;
  }

  /** Passes on about `frames` of what the filters still hold. Returns false once all is out. */
  drain(frames: number): boolean {
    return this.path?.drain(frames) ?? false;
  }

  /** Tells the filters that the sound has been heard up to `marker`. */
  hear(marker: number): void {
    for (const stage of this.order) stage.slot?.branch?.hear(marker);
  }

  close(): void {
    this.saveStates();
    this.path?.close();
    this.path = undefined;
    for (const stage of this.order) update(stage, { slot: undefined });
  }

  saveStates(): void {
    for (const stage of this.order) stage.slot?.branch?.saveState();
  }

  /**
   * Rejects and changes nothing if the filter does not start, unless `keepsOnFailure` is set.
   * Pass `index` as a function if other stages may be inserted while this one starts.
   */
  async insert(
    stage: Stage,
    index: number | (() => number),
    { keepsOnFailure = false } = {},
  ): Promise<void> {
    const at = typeof index === 'number' ? (): number => index : index;
    const add = (branch?: FilterBranch): void => {
      this.place(stage, this.order[at()], branch);
      this.order.splice(at(), 0, stage);
    };
    try {
      await this.start(stage.setup, () => this.formatsBefore(this.order[at()]), add);
    } catch (error) {
      if (!keepsOnFailure) throw error;
      await this.commit(add);
      this.report(stage, (error as Error).message, (error as Error).cause);
    }
  }

  remove(stage: Stage): void {
    if (!this.order.includes(stage)) return;
    this.order.splice(this.order.indexOf(stage), 1);
    if (stage.slot) vacate(stage.slot);
    update(stage, { slot: undefined });
  }

  /** One instance cannot fade out here and in there at once, so a moved filter gets a new one. */
  async move(stage: Stage, index: number): Promise<void> {
    const others = this.order.filter((other) => other !== stage);
    if (this.order.indexOf(stage) === Math.min(index, others.length)) return;
    const successor: Stage | undefined = others[index];
    const relocate = (branch?: FilterBranch): void => {
      const left = stage.slot;
      this.place(stage, successor, branch);
      this.order.splice(this.order.indexOf(stage), 1);
      this.order.splice(successor ? this.order.indexOf(successor) : this.order.length, 0, stage);
      if (!this.path || !left || !stage.slot) return;
      vacate(left);
      left.fadeMarker = this.path.headMarker + WARM_UP_SECONDS;
      stage.slot.fadeMarker = left.fadeMarker;
    };
    stage.slot?.branch?.saveState();
    const formats = (): SlotFormats | undefined =>
      stage.fault === undefined ? this.formatsBefore(successor) : undefined;
    await this.start(stage.setup, formats, relocate);
  }

  /**
   * Starts a new instance with `changes`. Rejects and keeps the old setup if that fails.
   * While the chain is closed, an instance that nobody hears tests the new setup.
   */
  async restart(stage: Stage, changes: Partial<FilterSetup> = {}): Promise<void> {
    if (!stage.slot) await this.verify(stage.setup, changes);
    await this.replaceInstance(stage, changes);
  }

  /** Glides to the new values where the filter can, and otherwise starts a new instance. */
  async setParams(stage: Stage, changes: Record<string, ParamValue>): Promise<void> {
    const params = stage.setup.code.filter.params ?? {};
    const changedIds = (): string[] =>
      Object.keys(changes).filter((id) => changes[id] !== stage.setup.values[id]);
    const values = (): FilterSetup['values'] => ({ ...stage.setup.values, ...changes });
    if (changedIds().some((id) => params[id].restart || params[id].type === 'file'))
      return this.restart(stage, { values: values() });
    const wasApplied = await this.commit(() => {
      const branch = stage.slot?.branch;
      const ids = changedIds();
      // A failed filter is started again, since new values may be just what it needs.
      const canApply = (id: string): boolean =>
        stage.fault === undefined &&
        (isContinuous(params[id]) || Boolean(branch?.handlesParamChanges));
      if (!ids.every(canApply)) return false;
      updateSetup(stage, { values: values() });
      for (const id of ids) branch?.setParam(id, params[id], changes[id]);
      return true;
    });
    if (!wasApplied) await this.replaceInstance(stage, { values: values() });
  }

  /** Throws if the running instance refuses the key. Every later instance is given it too. */
  configure(stage: Stage, key: string, value: string): void {
    stage.slot?.branch?.configure(key, value);
    updateSetup(stage, { configure: { ...stage.setup.configure, [key]: value } });
  }

  setBypassed(stage: Stage, isBypassed: boolean): void {
    update(stage, { isBypassed });
    if (stage.slot) stage.slot.isBypassed = this.skips(stage);
  }

  setLinks(stage: Stage, links: Links): void {
    update(stage, { links });
    if (stage.slot) stage.slot.links = links;
  }

  /** Switches the whole chain off or on, for comparing. Each filter keeps its own bypass. */
  setEnabled(isEnabled: boolean): void {
    this.isOn = isEnabled;
    for (const stage of this.order) this.setBypassed(stage, stage.isBypassed);
  }

  /** Whether it has an instrument, a link or a filter that is starting. */
  private get dependsOnEvents(): boolean {
    return this.order.some(
      ({ setup, links, slot, fault }) =>
        setup.code.isInstrument || links?.size || (!slot?.branch && fault === undefined),
    );
  }

  private skips(stage: Stage): boolean {
    return stage.isBypassed || !this.isOn;
  }

  private async rebuild(format: Format, timeoutMs: number): Promise<Format> {
    this.close();
    this.lastFormat = format;
    const wanted = this.order.map((stage) => ({
      setup: stage.setup,
      isBypassed: this.skips(stage),
    }));
    const branches = await openBranches(wanted, format, this.maxFrames, timeoutMs);
    const path = new SlotList(format, this.maxFrames, this.sink, this.sequencer);
    this.path = path;
    this.order.forEach((stage, index) => {
      const branch = branches[index];
      const slot = path.insert(
        undefined,
        branch instanceof FilterBranch ? branch.outFormat : undefined,
      );
      update(stage, { slot });
      if (branch instanceof FilterBranch) this.mount(stage, branch);
      else if (branch instanceof Error) this.report(stage, branch.message, branch.cause);
      else void this.mountLate(stage, slot, branch.late);
    });
    return path.outputFormat;
  }

  /** Fades in an instance that missed the start of the stream, if `slot` still waits for it. */
  private async mountLate(
    stage: Stage,
    slot: Slot,
    opening: Promise<FilterBranch | Error>,
  ): Promise<void> {
    const { setup } = stage;
    const { values, configure } = setup;
    this.onLateStart(stage);
    const branch = await opening;
    if (stage.slot !== slot || slot.branch) {
      if (branch instanceof FilterBranch) branch.close();
    } else if (branch instanceof Error) {
      this.report(stage, branch.message, branch.cause);
    } else if (configure !== setup.configure || !sameFormat(branch.outFormat, slot.outFormat)) {
      branch.close();
      const again = FilterBranch.open(setup, slot.format, this.maxFrames, slot.outFormat);
      await this.mountLate(
        stage,
        slot,
        again.catch((error: Error) => error),
      );
    } else {
      for (const [id, param] of Object.entries(setup.code.filter.params ?? {})) {
        if (setup.values[id] !== values[id]) branch.setParam(id, param, setup.values[id]);
      }
      this.mount(stage, branch);
    }
  }

  /** Rejects if a filter that is not running could not start with `changes`. */
  private async verify(setup: FilterSetup, changes: Partial<FilterSetup>): Promise<void> {
    try {
      await dryRun({ ...setup, ...changes }, this.lastFormat);
    } catch (error) {
      if (this.lastFormat) throw error;
      // Before the first stream the format is a guess. If the old setup fails too, it may be wrong.
      const [old] = await Promise.allSettled([dryRun(setup)]);
      if (old.status === 'fulfilled') throw error;
    }
  }

  private replaceInstance(stage: Stage, changes: Partial<FilterSetup>): Promise<void> {
    stage.slot?.branch?.saveState();
    const setup = { ...stage.setup, ...changes };
    const swap = (branch?: FilterBranch): void => {
      update(stage, { setup, fault: undefined });
      if (branch) this.mount(stage, branch);
    };
    return this.start(setup, () => stage.slot, swap);
  }

  /**
   * Starts an instance outside the lock, and gives it to `apply` inside. If a stream in another
   * format has begun meanwhile, it starts again. Where `formats` gives none, no instance is needed.
   */
  private async start(
    setup: FilterSetup,
    formats: () => SlotFormats | undefined,
    apply: (branch?: FilterBranch) => void,
  ): Promise<void> {
    for (let isDone = false; !isDone; ) {
      const planned = formats();
      const branch =
        planned &&
        (await FilterBranch.open(setup, planned.format, this.maxFrames, planned.outFormat));
      isDone = await this.commit(() => {
        const needed = formats();
        const fits = needed && planned && sameFormats(needed, planned);
        if (!fits) branch?.close();
        if (needed && !fits) return false;
        apply(fits ? branch : undefined);
        return true;
      });
    }
  }

  private formatsBefore(successor: Stage | undefined): SlotFormats | undefined {
    const format = this.path?.formatBefore(successor?.slot);
    return format && { format, outFormat: format };
  }

  private place(
    stage: Stage,
    successor: Stage | undefined,
    branch: FilterBranch | undefined,
  ): void {
    update(stage, { slot: this.path?.insert(successor?.slot) });
    if (branch) this.mount(stage, branch);
  }

  private mount(stage: Stage, branch: FilterBranch): void {
    const slot = stage.slot as Slot;
    update(stage, { fault: undefined });
    slot.isBypassed = this.skips(stage);
    slot.links = stage.links;
    if (this.overload) branch.guardListener();
    slot.setBranch(branch);
    branch.onFault = (error) => {
      if (stage.slot?.branch !== branch) return;
      const cause = branch.fault as string;
      const previous = slot.revert(branch);
      if (previous) {
        update(stage, { setup: previous.setup });
        this.onFailure({ stage, cause, error, wasReverted: true, refused: branch.setup });
      } else {
        this.report(stage, cause, error);
      }
    };
    if (branch.fault !== undefined) branch.onFault(undefined);
  }

  private report(stage: Stage, cause: string, error: unknown): void {
    update(stage, { fault: cause });
    this.onFailure({ stage, cause, error, wasReverted: false });
  }
}

/** A stage is read-only outside this file. */
function update(stage: Stage, changes: Partial<Stage>): void {
  Object.assign(stage, changes);
}

/** Changes the setup in place, because the running instance shares it. */
function updateSetup(stage: Stage, changes: Partial<FilterSetup>): void {
  Object.assign(stage.setup, changes);
}

function sameFormats(a: SlotFormats, b: SlotFormats): boolean {
  return sameFormat(a.format, b.format) && sameFormat(a.outFormat, b.outFormat);
}

function vacate(slot: Slot): void {
  slot.isRemoved = true;
  slot.setBranch(undefined);
}

import { sameFormat } from '../dsp/block-buffer.js';
import type { Block, Format, ParamValue, Sink } from '../plugin/index.js';
import { WARM_UP_SECONDS } from './crossfade.js';
import { FilterLane } from './filter-lane.js';
import type { Links } from './links/follower.js';
import { Sequencer } from './midi/sequencer.js';
import { openLanes } from './open-lanes.js';
import { isContinuous } from './param-ramps.js';
import type { FilterSetup } from './setup.js';
import { SignalPath } from './signal-path.js';
import type { Slot } from './slot.js';

/** A filter's place in the chain, with or without a running instance. */
export interface Stage {
  setup: FilterSetup;
  isBypassed: boolean;
  /** Why it is out of the signal against the user's wish. */
  fault?: string;
  slot?: Slot;
  links?: Links;
}

export interface FilterFailure {
  stage: Stage;
  cause: string;
  error: unknown;
  /** A new version failed before it was heard, and the previous one plays on. */
  wasReverted: boolean;
  /** That new version. */
  refused?: FilterSetup;
}

/**
 * The filters between a source and a sink. It can be edited at any time: new instances are made
 * aside while audio flows, and the slots fade them in. Calls that return a promise must not overlap.
 */
export class Chain implements Sink {
  readonly stages: Stage[] = [];
  readonly maxFrames: number;
  readonly sequencer = new Sequencer();
  onFailure: (failure: FilterFailure) => void = () => {};
  private readonly sink: Sink;
  private path: SignalPath | undefined;
  private isOn = true;

  /** `sink` must take the whole of each block. */
  constructor(sink: Sink, maxFrames: number) {
    this.sink = sink;
    this.maxFrames = maxFrames;
  }

  /** Does what `open` does, at once, if the running instances will do. It may overlap an edit. */
  rewind(format: Format): Format | undefined {
    const { path } = this;
    if (!path || !sameFormat(path.format, format) || path.isMakeshift) return undefined;
    path.reset();
    return path.outputFormat;
  }

  /** Readies the chain for a new stream, and resolves to the format that will leave it. */
  async open(format: Format): Promise<Format> {
    const rewound = this.rewind(format);
    if (rewound) return rewound;
    this.close();
    const wanted = this.stages.map((stage) => ({ ...stage, isBypassed: this.skips(stage) }));
    const lanes = await openLanes(wanted, format, this.maxFrames);
    const path = new SignalPath(format, this.maxFrames, this.sink, this.sequencer);
    this.path = path;
    this.stages.forEach((stage, index) => {
      const lane = lanes[index];
      stage.slot = path.insert(undefined, lane instanceof Error ? undefined : lane.outFormat);
      if (lane instanceof Error) this.report(stage, lane.message, lane.cause);
      else this.mount(stage, lane);
    });
    return path.outputFormat;
  }

  /** Takes all of a block of any length. After `drain` it begins a new stream. */
  playSamples(block: Block): number {
    if (!this.path) throw new Error('the chain is not open');
    return this.path.playSamples(block);
  }

  /** Passes on about `frames` of what the filters still hold. False once all is out. */
  drain(frames: number): boolean {
    return this.path?.drain(frames) ?? false;
  }

  /** The sound has been heard up to `marker`. */
  hear(marker: number): void {
    for (const stage of this.stages) stage.slot?.lane?.hear(marker);
  }

  close(): void {
    this.saveStates();
    this.path?.close();
    this.path = undefined;
    for (const stage of this.stages) stage.slot = undefined;
  }

  saveStates(): void {
    for (const stage of this.stages) stage.slot?.lane?.saveState();
  }

  /** A filter that does not start rejects and changes nothing, or is kept as a failed one. */
  async insert(stage: Stage, index: number, { keepsOnFailure = false } = {}): Promise<void> {
    try {
      await this.place(stage, this.stages[index]);
    } catch (error) {
      if (!keepsOnFailure) throw error;
      stage.slot = this.path?.insert(this.stages[index]?.slot);
      this.report(stage, (error as Error).message, (error as Error).cause);
    }
    this.stages.splice(index, 0, stage);
  }

  remove(stage: Stage): void {
    if (!this.stages.includes(stage)) return;
    this.stages.splice(this.stages.indexOf(stage), 1);
    if (stage.slot) vacate(stage.slot);
    stage.slot = undefined;
  }

  /** One instance cannot fade out here and in there at once, so a moved filter gets a new one. */
  async move(stage: Stage, index: number): Promise<void> {
    const others = this.stages.filter((other) => other !== stage);
    if (this.stages.indexOf(stage) === Math.min(index, others.length)) return;
    const left = stage.slot;
    left?.lane?.saveState();
    if (stage.fault === undefined) await this.place(stage, others[index]);
    else stage.slot = this.path?.insert(others[index]?.slot);
    this.stages.splice(this.stages.indexOf(stage), 1);
    this.stages.splice(index, 0, stage);
    if (!this.path || !left || !stage.slot) return;
    vacate(left);
    left.fadeMarker = this.path.headMarker + WARM_UP_SECONDS;
    stage.slot.fadeMarker = left.fadeMarker;
  }

  /** Starts a new instance from `changes`. Rejects, leaving the old one playing, when it fails. */
  async restart(stage: Stage, changes: Partial<FilterSetup> = {}): Promise<void> {
    const { slot } = stage;
    slot?.lane?.saveState();
    const setup = { ...stage.setup, ...changes };
    const lane =
      slot && (await FilterLane.open(setup, slot.format, this.maxFrames, slot.outFormat));
    stage.setup = setup;
    stage.fault = undefined;
    if (lane && stage.slot === slot) this.mount(stage, lane);
    else lane?.close();
  }

  async setParams(stage: Stage, changes: Record<string, ParamValue>): Promise<void> {
    const { values, code } = stage.setup;
    const params = code.filter.params ?? {};
    const lane = stage.slot?.lane;
    const ids = Object.keys(changes).filter((id) => changes[id] !== values[id]);
    const needsRestart = ids.some((id) => {
      const param = params[id];
      if (param.restart || param.type === 'file') return true;
      return !isContinuous(param) && !lane?.hearsParamChanges;
    });
    const wanted = { ...values, ...changes };
    // New values may be just what a failed filter needs.
    if (needsRestart || (stage.fault !== undefined && ids.length > 0))
      return this.restart(stage, { values: wanted });
    stage.setup.values = wanted;
    for (const id of ids) lane?.setParam(id, params[id], changes[id]);
  }

  /** Throws the filter's refusal. With no instance running, the next one is asked. */
  configure(stage: Stage, key: string, value: string): void {
    stage.slot?.lane?.configure(key, value);
    stage.setup.configure = { ...stage.setup.configure, [key]: value };
  }

  setBypassed(stage: Stage, isBypassed: boolean): void {
    stage.isBypassed = isBypassed;
    if (stage.slot) stage.slot.isBypassed = this.skips(stage);
  }

  setLinks(stage: Stage, links: Links): void {
    stage.links = links;
    if (stage.slot) stage.slot.links = links;
  }

  get isEnabled(): boolean {
    return this.isOn;
  }

  /** TaskQueue the whole chain off or on, for comparing; each filter's own bypass is kept. */
  setEnabled(isEnabled: boolean): void {
    this.isOn = isEnabled;
    for (const stage of this.stages) this.setBypassed(stage, stage.isBypassed);
  }

  private skips(stage: Stage): boolean {
    return stage.isBypassed || !this.isOn;
  }

  private async place(stage: Stage, successor: Stage | undefined): Promise<void> {
    const { path } = this;
    if (!path) return;
    const format = path.formatBefore(successor?.slot);
    const lane = await FilterLane.open(stage.setup, format, this.maxFrames, format);
    if (path !== this.path) return lane.close();
    stage.slot = path.insert(successor?.slot);
    this.mount(stage, lane);
  }

  private mount(stage: Stage, lane: FilterLane): void {
    const slot = stage.slot as Slot;
    stage.fault = undefined;
    slot.isBypassed = this.skips(stage);
    slot.links = stage.links;
    slot.setLane(lane);
    lane.onFault = (error) => {
      if (stage.slot?.lane !== lane) return;
      const cause = lane.fault as string;
      const previous = slot.revert(lane);
      if (previous) {
        stage.setup = previous.setup;
        this.onFailure({ stage, cause, error, wasReverted: true, refused: lane.setup });
      } else {
        this.report(stage, cause, error);
      }
    };
    if (lane.fault !== undefined) lane.onFault(undefined);
  }

  private report(stage: Stage, cause: string, error: unknown): void {
    stage.fault = cause;
    this.onFailure({ stage, cause, error, wasReverted: false });
  }
}

function vacate(slot: Slot): void {
  slot.isRemoved = true;
  slot.setLane(undefined);
}

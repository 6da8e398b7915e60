import type { Conductor, Listener, Params, ParamValue } from '../plugin/index.js';
import { Controller } from './links/controller.js';
import { GRID_FRAMES, LinkedParam, type Links } from './links/linked-param.js';
import { checkedMessage, insertInOrder, type TimedMidi, takeBefore } from './midi/message.js';
import { Sequencer } from './midi/sequencer.js';
import { beatsAt } from './midi/tempo-map.js';
import type { ParamRamps } from './param-ramps.js';
import type { FilterSetup } from './setup.js';

const TICKS_PER_BEAT = 96;
const MAX_WAITING = 100_000;
const MAX_CONTROLLERS = 1024;

/** What the adapter for instruments needs of its host, beyond the public contract. */
export interface ScoreHost {
  /** Applies the MIDI track's gain and crossfade to sound that starts at `frame` of this block. */
  applyScoreLevel(samples: readonly Float32Array[], frame: number): void;
}

/**
 * Delivers MIDI, ticks and parameter changes to one filter at the right frame, and collects the
 * MIDI that it sends.
 */
export class EventScheduler {
  sequencer = new Sequencer();
  listener: Listener = {};
  links: Links | undefined;
  /** The MIDI that the filter has sent or passed through, until `MidiRoute` takes it. */
  readonly sent: TimedMidi[] = [];
  hasSent = false;
  readonly controllers = new Map<string, Controller>();
  private readonly setup: FilterSetup;
  private readonly params: ParamRamps;
  private readonly sampleRate: number;
  /** Half a frame. An event that is nearer than this to a frame falls on that frame. */
  private readonly slackSeconds: number;
  private events: TimedMidi[] = [];
  private posts: { marker: number; message: unknown }[] = [];
  private linkedParams = new Map<string, LinkedParam>();
  private appliedLinks: Links | undefined;
  /** The marker of the current sub-block or, between blocks, of the next one. */
  private marker = 0;
  private frame = 0;
  private hasBegun = false;
  private lastTick: { track: object; number: number } | undefined;

  constructor(setup: FilterSetup, params: ParamRamps, sampleRate: number) {
    this.setup = setup;
    this.params = params;
    this.sampleRate = sampleRate;
    this.slackSeconds = 0.5 / sampleRate;
  }

  get listens(): boolean {
    return this.listener.midi !== undefined;
  }

  /** The most frames that the filter may process before the later filters must run. */
  get maxFrames(): number {
    for (const link of this.links?.values() ?? []) {
      if (link.isFeedback) return GRID_FRAMES - (this.frame % GRID_FRAMES);
    }
    return Number.POSITIVE_INFINITY;
  }

  /** Returns undefined unless a controller is driving this parameter. */
  linkedValue(id: string): ParamValue | undefined {
    return this.linkedParams.get(id)?.isEngaged ? this.params.values[id] : undefined;
  }

  /** The methods of the filter's `host` that deal with time, MIDI and controllers. */
  hostMethods(): Conductor & ScoreHost & { setParam(id: string, value: ParamValue): void } {
    return {
      transport: () => this.sequencer.tempos.transportAt(this.marker, this.slackSeconds),
      sendMidi: (data, frame) => {
        this.hasSent = true;
        withRoom(this.sent).push({ marker: this.markerOf(frame), data: checkedMessage(data) });
      },
      post: (message, frame) =>
        insertInOrder(withRoom(this.posts), { marker: this.markerOf(frame), message }),
      setController: (name, value, frame) => this.setController(String(name), value, frame),
      retireController: (name) => void this.controllers.delete(String(name)),
      setParam: (id, value) => this.setParam(id, value),
      applyScoreLevel: (samples, frame) =>
        this.sequencer.level.apply(samples, this.marker + frame / this.sampleRate, this.sampleRate),
    };
  }

  receive(event: TimedMidi): void {
    if (this.listens) insertInOrder(this.events, event);
  }

  beginBlock(marker: number): void {
    const { endMarker, outMarker } = this.sequencer;
    const isTail = this.hasBegun && marker >= endMarker - this.slackSeconds;
    this.marker = isTail ? Math.max(this.marker, endMarker) : marker;
    this.hasBegun = true;
    if (this.links !== this.appliedLinks) this.relink();
    for (const controller of this.controllers.values()) controller.forgetBefore(outMarker);
  }

  /** Delivers the events for the next sub-block, and returns its length. */
  prepare(maxFrames: number): number {
    const { listener, marker, sampleRate, slackSeconds } = this;
    let frames = maxFrames;
    for (const linked of this.linkedParams.values()) {
      frames = Math.min(frames, linked.advance(this.frame, marker + slackSeconds, sampleRate));
    }
    if (listener.tick) frames = Math.min(frames, this.tick());
    frames = this.params.advance(frames);
    for (const event of takeBefore(this.events, marker + frames / sampleRate - slackSeconds)) {
      const offset = Math.round((event.marker - marker) * sampleRate);
      const frame = Math.min(frames - 1, Math.max(0, offset));
      if (listener.midi?.({ frame, data: event.data }) !== true) this.sent.push(event);
    }
    return frames;
  }

  passed(frames: number): void {
    this.frame += frames;
    this.marker += frames / this.sampleRate;
  }

  /** The messages posted for what has been heard up to `marker`. */
  takePosts(marker: number): readonly { message: unknown }[] {
    return takeBefore(this.posts, marker);
  }

  reset(): void {
    this.events = [];
    this.posts = [];
    this.sent.length = 0;
    this.frame = 0;
    this.hasBegun = false;
    this.lastTick = undefined;
    for (const controller of this.controllers.values()) controller.rewind();
  }

  /** A parameter that loses its link gets its own value back, which may call `paramChanged`. */
  private relink(): void {
    const { links } = this;
    this.appliedLinks = links;
    const declared: Params = this.setup.code.filter.params ?? {};
    const before = this.linkedParams;
    this.linkedParams = new Map();
    for (const [id, link] of links ?? []) {
      if (!Object.hasOwn(declared, id)) continue;
      const own = (): ParamValue => this.setup.values[id];
      const linked = before.get(id) ?? new LinkedParam(id, declared[id], link, this.params, own);
      linked.link = link;
      this.linkedParams.set(id, linked);
    }
    for (const [id, linked] of before) if (!this.linkedParams.has(id)) linked.release();
  }

  /** Delivers the ticks that are due. Returns the frames until the next tick or tempo change. */
  private tick(): number {
    const { tempos } = this.sequencer;
    const [early, late] = [this.marker - this.slackSeconds, this.marker + this.slackSeconds];
    const segment = tempos.segmentAt(late);
    if (this.lastTick?.track !== segment.track) {
      const number = Math.ceil(beatsAt(segment, early) * TICKS_PER_BEAT) - 1;
      this.lastTick = { track: segment.track, number };
    }
    const ticks = beatsAt(segment, late) * TICKS_PER_BEAT;
    const last = this.lastTick;
    while (last.number + 1 < ticks) this.listener.tick?.(++last.number);
    const toTick = ((last.number + 1 - ticks) * 60) / TICKS_PER_BEAT / segment.tempo.bpm;
    return Math.floor(Math.min(toTick, tempos.endAfter(late) - late) * this.sampleRate) + 1;
  }

  private markerOf(frame: unknown = 0): number {
    if (typeof frame !== 'number' || !Number.isFinite(frame)) {
      throw new Error(`it gave ${frame} as a frame number`);
    }
    // Before the first block the time is unknown, so anything sent then is due at once.
    if (!this.hasBegun) return Number.NEGATIVE_INFINITY;
    return this.marker + Math.max(0, Math.round(frame)) / this.sampleRate;
  }

  private setController(name: string, value: number, frame: number | undefined): void {
    if (Number.isNaN(Number(value))) throw new Error(`it set the controller ${name} to ${value}`);
    let controller = this.controllers.get(name);
    if (!controller) {
      if (this.controllers.size >= MAX_CONTROLLERS) {
        throw new Error(`it has over ${MAX_CONTROLLERS} controllers`);
      }
      controller = new Controller();
      this.controllers.set(name, controller);
    }
    controller.set(this.markerOf(frame), Math.min(1, Math.max(0, value)));
  }

  private setParam(id: string, value: ParamValue): void {
    const { setup } = this;
    const isNumberOrOther = typeof value !== 'number' || Number.isFinite(value);
    if (typeof value !== typeof setup.values[id] || !isNumberOrOther) {
      throw new Error(`it set ${id} to ${value}, but it has no such parameter of that type`);
    }
    this.params.put(id, value);
    if (setup.values[id] !== value && this.linkedValue(id) === undefined) {
      setup.values = { ...setup.values, [id]: value };
    }
  }
}

function withRoom<T>(list: T[]): T[] {
  if (list.length >= MAX_WAITING) throw new Error(`it has over ${MAX_WAITING} messages waiting`);
  return list;
}

import { BlockBuffer } from '../../dsp/block-buffer.js';
import type {
  Block,
  FilterContext,
  FilterInstance,
  Format,
  Meter,
  MidiEvent,
} from '../../plugin/index.js';
import { TailFinder } from '../tail/tail-finder.js';
import type { Connection } from './connection.js';

/** Frames between updates of a ramping parameter. Each update is a round trip to the sandbox. */
export const RAMP_STEP_FRAMES = 64;
/** The length of a run: 2048 frames at 44.1 or 48 kHz. Shorter runs cost more in round trips. */
const RUN_SECONDS = 0.046;
/** The length of a run when nobody is listening. Some plugins take nothing longer. */
const RENDER_RUN_FRAMES = 8192;
/** After a control change or MIDI event, blocks are processed without buffering for this long. */
const UNBUFFERED_SECONDS = 2;

/** An LV2 plugin as a filter. While nothing changes, it buffers audio into runs of one length. */
export class Effect implements FilterInstance {
  readonly rampStepFrames = RAMP_STEP_FRAMES;
  readonly outputFormat: Format;
  private readonly connection: Connection;
  private readonly context: FilterContext;
  private readonly output: BlockBuffer;
  private readonly tailFinder: TailFinder;
  private readonly changed = new Set<string>();
  private heldFrames = 0;
  private heldMarker = 0;
  private unbufferedFrames = 0;

  static async start(
    open: (context: FilterContext) => Promise<Connection>,
    context: FilterContext,
    isLive: boolean,
  ): Promise<Effect> {
    const liveFrames = 2 ** Math.round(Math.log2(RUN_SECONDS * context.format.sampleRate));
    const runFrames = isLive ? liveFrames : RENDER_RUN_FRAMES;
    const own = { ...context, maxFrames: Math.min(runFrames, context.maxFrames) };
    return new Effect(await open(own), own);
  }

  private constructor(connection: Connection, context: FilterContext) {
    this.connection = connection;
    this.context = context;
    this.outputFormat = connection.outputFormat;
    this.output = new BlockBuffer(connection.outputFormat, context.maxFrames);
    this.tailFinder = new TailFinder(connection.outputFormat, context.next);
  }

  get isRinging(): boolean {
    return this.connection.ports.isEffect && this.tailFinder.needsSilence();
  }

  get latency(): number {
    // A plugin with no audio output passes the stream on as it is.
    return this.connection.ports.hasOutput ? this.connection.latency : 0;
  }

  playSamples(block: Block): number {
    const { ports, sendsMidi } = this.connection;
    const { maxFrames, format, next } = this.context;
    this.tailFinder.noteInput(block.frames);
    if (this.changed.size > 0) {
      if (this.heldFrames > 0) this.run(0);
      this.applyChanges();
    }
    const isPrompt = sendsMidi || this.unbufferedFrames > 0;
    for (let offset = 0; offset < block.frames; ) {
      const count = Math.min(block.frames - offset, maxFrames - this.heldFrames);
      if (this.heldFrames === 0) this.heldMarker = block.marker + offset / format.sampleRate;
      ports.writeInput(block.samples, offset, count, this.heldFrames);
      this.heldFrames += count;
      if (isPrompt || this.heldFrames === maxFrames) this.run(offset);
      offset += count;
    }
    this.unbufferedFrames = Math.max(0, this.unbufferedFrames - block.frames);
    if (!ports.hasOutput) next.playSamples(block);
    return block.frames;
  }

  drain(): void {
    if (this.heldFrames > 0) this.run(0);
    this.tailFinder.drain();
  }

  paramChanged(id: string): void {
    this.changed.add(id);
    this.suspendBuffering();
  }

  /** A plugin that has only MIDI ports is a MIDI filter: what it sends replaces what it is given. */
  midi(event: MidiEvent): boolean {
    const { connection } = this;
    connection.addMidi(event, this.heldFrames);
    this.suspendBuffering();
    return connection.isMidiFilter;
  }

  meters(): Meter[] {
    return this.connection.meters();
  }

  saveState(): unknown {
    return this.connection.saveState();
  }

  restoreState(state: unknown): void {
    this.connection.restoreState(state);
  }

  reset(): void {
    this.heldFrames = this.unbufferedFrames = 0;
    this.tailFinder.reset();
    this.applyChanges();
    this.connection.reset();
  }

  uninit(): void {
    this.connection.close();
  }

  /** Runs the held audio, which starts at the frame `offset` of the present block. */
  private run(offset: number): void {
    const { connection, context, heldFrames: frames } = this;
    this.heldFrames = 0;
    const sent = connection.run(frames);
    if (sent && connection.sendsMidi) {
      for (const [at, data] of sent) context.host.sendMidi(data, offset + Math.min(at, frames - 1));
    }
    if (!connection.ports.hasOutput) return;
    const block = this.output.lend(frames, this.heldMarker);
    connection.ports.readOutput(block.samples, 0, frames);
    this.tailFinder.playSamples(block);
  }

  private suspendBuffering(): void {
    this.unbufferedFrames = UNBUFFERED_SECONDS * this.context.format.sampleRate;
  }

  private applyChanges(): void {
    for (const id of this.changed) this.connection.apply(id);
    this.changed.clear();
  }
}

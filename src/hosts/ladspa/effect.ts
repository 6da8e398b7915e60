import { BlockBuffer } from '../../dsp/block-buffer.js';
import type { Block, FilterContext, FilterInstance, Format, Meter } from '../../plugin/index.js';
import { TailFinder } from '../tail/tail-finder.js';
import { Connection, type PluginType, RAMP_STEP_FRAMES } from './connection.js';
import type { Control } from './controls.js';

/**
 * The length of a run: 2048 frames at 44.1 or 48 kHz. For shorter runs, waking the sandbox costs
 * more than most plugins' processing.
 */
const RUN_SECONDS = 0.046;
/** After a control change or MIDI event, blocks are processed without buffering for this long. */
const UNBUFFERED_SECONDS = 2;

/**
 * A LADSPA plugin as a filter. It buffers audio into runs of a fixed length. That saves round
 * trips, and a plugin whose sound depends on the length then sounds the same live and rendered.
 */
export class Effect implements FilterInstance {
  readonly rampStepFrames = RAMP_STEP_FRAMES;
  readonly outputFormat: Format;
  private readonly connection: Connection;
  private readonly controls: Map<string, Control>;
  private readonly context: FilterContext;
  private readonly output: BlockBuffer;
  private readonly tailFinder: TailFinder;
  private readonly changed = new Set<Control>();
  private heldFrames = 0;
  private heldMarker = 0;
  private unbufferedFrames = 0;

  static async start(pluginType: PluginType, context: FilterContext): Promise<Effect> {
    const runFrames = 2 ** Math.round(Math.log2(RUN_SECONDS * context.format.sampleRate));
    const own = { ...context, maxFrames: Math.min(runFrames, context.maxFrames) };
    return new Effect(await Connection.open(pluginType, own), pluginType.controls, own);
  }

  private constructor(connection: Connection, controls: Control[], context: FilterContext) {
    this.connection = connection;
    this.controls = new Map(controls.map((control) => [control.id, control]));
    this.context = context;
    this.outputFormat = connection.outputFormat;
    this.tailFinder = new TailFinder(connection.outputFormat, context.next);
    this.output = new BlockBuffer(connection.outputFormat, context.maxFrames);
  }

  get latency(): number {
    return this.connection.latency;
  }

  get isRinging(): boolean {
    return this.connection.ports.isEffect && this.tailFinder.needsSilence();
  }

  playSamples(block: Block): number {
    const { ports } = this.connection;
    const { maxFrames, format, next } = this.context;
    const { frames } = block;
    this.tailFinder.noteInput(frames);
    if (this.changed.size > 0) {
      this.runHeld();
      this.applyChanges();
    }
    for (let offset = 0; offset < frames; ) {
      const count = Math.min(frames - offset, maxFrames - this.heldFrames);
      if (this.heldFrames === 0) this.heldMarker = block.marker + offset / format.sampleRate;
      ports.writeInput(block.samples, offset, count, this.heldFrames);
      this.heldFrames += count;
      offset += count;
      if (this.heldFrames === maxFrames) this.runHeld();
    }
    if (this.unbufferedFrames > 0) this.runHeld();
    this.unbufferedFrames = Math.max(0, this.unbufferedFrames - frames);
    if (!ports.hasOutput) next.playSamples(block);
    return frames;
  }

  drain(): void {
    this.runHeld();
    this.tailFinder.drain();
  }

  private runHeld(): void {
    const { connection, heldFrames: frames } = this;
    if (frames === 0) return;
    this.heldFrames = 0;
    connection.run(frames);
    if (!connection.ports.hasOutput) return;
    const block = this.output.lend(frames, this.heldMarker);
    connection.ports.readOutput(block.samples, 0, frames);
    this.tailFinder.playSamples(block);
  }

  paramChanged(id: string): void {
    const control = this.controls.get(id);
    if (control) this.changed.add(control);
    this.suspendBuffering();
  }

  /** MIDI suggests that someone is playing live through this effect, so buffering is suspended. */
  midi(): undefined {
    this.suspendBuffering();
  }

  meters(): Meter[] {
    return this.connection.ports.meters();
  }

  reset(): void {
    this.heldFrames = this.unbufferedFrames = 0;
    this.tailFinder.reset();
    this.applyChanges();
    this.connection.sandbox.callSetup('reset');
  }

  uninit(): void {
    this.connection.close();
  }

  private suspendBuffering(): void {
    this.unbufferedFrames = UNBUFFERED_SECONDS * this.context.format.sampleRate;
  }

  private applyChanges(): void {
    for (const control of this.changed) {
      this.connection.setControl(control, this.context.params[control.id]);
    }
    this.changed.clear();
  }
}

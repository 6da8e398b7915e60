import type { MidiEvent, Transport } from '../../plugin/index.js';
import { BLOCK_FRAMES, type Declaration, type LuaScript } from './script.js';

/** The script's position in the stream, used for transport queries and outgoing MIDI. */
export interface Position {
  /** Frames from the start of the player's current block to the start of the script's block. */
  offset: number;
  /** The transport at the start of a buffered block, which may span several of the player's. */
  transport?: Transport;
}

const buffers = (count: number): Float32Array[] =>
  Array.from({ length: count }, () => new Float32Array(BLOCK_FRAMES));

/** Cuts the stream into a script's blocks, each with its MIDI and the timers due before it. */
export class Runner {
  private readonly script: LuaScript;
  private readonly position: Position;
  /** Buffers for `runWholeBlocks`: the input being collected, and the previous block's output. */
  private readonly gathered: Float32Array[];
  private readonly finished: Float32Array[];
  private gatheredFrames = 0;
  private events: MidiEvent[] = [];

  constructor(script: LuaScript, { inputs, outputs }: Declaration, position: Position) {
    this.script = script;
    this.position = position;
    this.gathered = buffers(inputs);
    this.finished = buffers(outputs);
  }

  /** Queues an event for the next block. */
  queue({ frame, data }: MidiEvent): void {
    this.events.push({ frame: frame + this.gatheredFrames, data });
  }

  /**
   * Runs the script, splitting the block at each timer and event, because many scripts ignore
   * `deltaFrames`. `outputs` must be silent on entry.
   */
  run(inputs: Float32Array[], outputs: Float32Array[], frames: number): void {
    for (let offset = 0; offset < frames; ) {
      this.position.offset = offset;
      const toEvent = this.events.find(({ frame }) => frame > 0)?.frame ?? BLOCK_FRAMES;
      const count = Math.min(frames - offset, BLOCK_FRAMES, toEvent, this.script.fireTimers());
      const part = (channel: Float32Array): Float32Array =>
        channel.subarray(offset, offset + count);
      this.process(inputs.map(part), outputs.map(part), count);
      offset += count;
    }
    this.position.offset = 0;
  }

  /** Runs the script on blocks of exactly `BLOCK_FRAMES`, which delays `outputs` by that much. */
  runWholeBlocks(
    inputs: Float32Array[],
    outputs: Float32Array[],
    frames: number,
    transportAt: (offset: number) => Transport,
  ): void {
    const { gathered, finished, position } = this;
    for (let offset = 0; offset < frames; ) {
      const at = this.gatheredFrames;
      const count = Math.min(frames - offset, BLOCK_FRAMES - at);
      if (at === 0) position.transport = transportAt(offset);
      for (const [c, input] of inputs.entries()) {
        gathered[c].set(input.subarray(offset, offset + count), at);
      }
      for (const [c, output] of outputs.entries()) {
        output.set(finished[c].subarray(at, at + count), offset);
      }
      offset += count;
      this.gatheredFrames = (at + count) % BLOCK_FRAMES;
      if (this.gatheredFrames > 0) continue;
      position.offset = offset;
      for (const channel of finished) channel.fill(0);
      this.script.fireTimers();
      this.process(gathered, finished, BLOCK_FRAMES);
    }
    position.offset = 0;
  }

  reset(): void {
    for (const channel of this.finished) channel.fill(0);
    this.gatheredFrames = 0;
    this.events = [];
  }

  private process(inputs: Float32Array[], outputs: Float32Array[], frames: number): void {
    const { events } = this;
    if (events.length > 0) {
      const due = events.filter(({ frame }) => frame < frames);
      this.events = events
        .slice(due.length)
        .map(({ frame, data }) => ({ frame: frame - frames, data }));
      if (due.length > 0) this.script.receiveMidi(due);
    }
    this.script.process(inputs, outputs, frames);
  }
}

import type { Meter } from '../../plugin/index.js';
import { idsOf } from './controls.js';
import { type Descriptor, HEADER, portsOf } from './descriptor.js';
import type { Wiring } from './wiring.js';

const FLOAT_BYTES = 4;
/** In floats. Buffers are aligned for any vector unit, with room for a plugin that overshoots. */
const ALIGNMENT = 16;
const LATENCY = /^_?latency$/i;

const aligned = (floats: number): number => Math.ceil(floats / ALIGNMENT + 1) * ALIGNMENT;

/**
 * The engine's view of a plugin's ports. No two share a buffer, so a plugin that cannot work in
 * place never has to.
 */
export class PortMemory {
  readonly header: Uint32Array;
  /** For each copy, each port's place in bytes. */
  readonly places: number[][];
  /** The first byte that no port uses. */
  readonly end: number;
  private readonly descriptor: Descriptor;
  private readonly wiring: Wiring;
  private readonly floats: Float32Array;
  /** For each copy, its control ports' values by port number. */
  private readonly controls: Float32Array[];
  private readonly meterPorts: { id: string; port: number }[];
  /** The wired buffers, cut to the length of the latest run. */
  private views = { frames: 0, inputs: [] as Float32Array[], outputs: [] as Float32Array[] };

  constructor(buffer: ArrayBuffer, descriptor: Descriptor, wiring: Wiring, maxFrames: number) {
    const { ports } = descriptor;
    let used = aligned(HEADER.length);
    const reserve = (floats: number): number => {
      used += aligned(floats);
      return used - aligned(floats);
    };
    const starts = Array.from({ length: wiring.copies }, () => reserve(ports.length));
    this.places = starts.map((start) =>
      ports.map(({ isAudio }, port) => FLOAT_BYTES * (isAudio ? reserve(maxFrames) : start + port)),
    );
    this.end = FLOAT_BYTES * used;
    if (this.end > buffer.byteLength) throw new Error('it has too many audio ports');
    this.descriptor = descriptor;
    this.wiring = wiring;
    this.floats = new Float32Array(buffer, 0, used).fill(0);
    this.header = new Uint32Array(buffer, 0, HEADER.length);
    this.controls = starts.map((start) => this.floats.subarray(start, start + ports.length));
    const outs = portsOf(descriptor, 'control out');
    this.meterPorts = idsOf(ports, outs).map((id, i) => ({ id, port: outs[i] }));
  }

  get(port: number): number {
    return this.controls[0][port];
  }

  set(port: number, value: number): void {
    for (const controls of this.controls) controls[port] = value;
  }

  get latencyPort(): number | undefined {
    return this.meterPorts.find(({ port }) => LATENCY.test(this.descriptor.ports[port].name))?.port;
  }

  meters(): Meter[] {
    return this.meterPorts.flatMap(({ id, port }) => {
      const label = this.descriptor.ports[port].name;
      if (this.controls.length === 1 || port === this.latencyPort) {
        return [{ id, label, value: this.get(port) }];
      }
      return this.controls.map((controls, i) => ({
        id: `${id}_${i + 1}`,
        label: `${label} ${i + 1}`,
        value: controls[port],
      }));
    });
  }

  /** Readies a run of `frames`, whose input is in `samples` from `offset`. */
  feed(samples: readonly Float32Array[], offset: number, frames: number): void {
    if (frames !== this.views.frames) this.cutViews(frames);
    this.header[HEADER.frames] = frames;
    const { inputs } = this.wiring;
    for (let i = 0; i < inputs.length; i++) {
      const { channels } = inputs[i];
      const into = this.views.inputs[i];
      if (channels.length === 1 && samples[channels[0]].length === frames) {
        into.set(samples[channels[0]]);
        continue;
      }
      into.fill(0);
      for (const channel of channels) {
        const from = samples[channel];
        for (let n = 0; n < frames; n++) into[n] += from[offset + n] / channels.length;
      }
    }
  }

  /** Copies the output of that run into `samples` at `offset`. */
  collect(samples: readonly Float32Array[], offset: number): void {
    const { outputs } = this.views;
    for (let c = 0; c < outputs.length; c++) samples[c].set(outputs[c], offset);
  }

  private cutViews(frames: number): void {
    const cut = ({ copy, port }: { copy: number; port: number }): Float32Array =>
      new Float32Array(this.floats.buffer, this.places[copy][port], frames);
    const { inputs, outputs } = this.wiring;
    this.views = { frames, inputs: inputs.map(cut), outputs: outputs.map(cut) };
  }
}

import type { Meter } from '../../plugin/index.js';
import type { ChannelMap } from './channel-map.js';
import { idsOf } from './controls.js';
import { type Descriptor, HEADER, portsOf } from './descriptor.js';

const FLOAT_BYTES = 4;
/** Buffer alignment, in floats. It suits any SIMD unit, and pads for plugins that overrun. */
const ALIGNMENT = 16;
const LATENCY = /^_?latency$/i;

const aligned = (floats: number): number => Math.ceil(floats / ALIGNMENT + 1) * ALIGNMENT;

const part = (all: Float32Array, offset: number, frames: number): Float32Array =>
  frames === all.length ? all : all.subarray(offset, offset + frames);

/**
 * The engine's view of a plugin's ports in shared memory. Each port has its own buffer, because
 * some plugins cannot process in place.
 */
export class PortMemory {
  private readonly header: Uint32Array;
  /** For each instance, the byte offset of each port. */
  readonly offsets: number[][];
  /** The first byte that no port uses. */
  readonly end: number;
  private readonly descriptor: Descriptor;
  private readonly channelMap: ChannelMap;
  /** For each instance, the values of its control ports, by port number. */
  private readonly controls: Float32Array[];
  private readonly meterPorts: { id: string; port: number }[];
  private readonly inputs: Float32Array[];
  private readonly outputs: Float32Array[];

  /** The bytes that `instances` take, each with `ports` ports of which `audioPorts` carry audio. */
  static bytesFor(instances: number, ports: number, audioPorts: number, maxFrames: number): number {
    const perInstance = aligned(ports) + audioPorts * aligned(maxFrames);
    return FLOAT_BYTES * (aligned(HEADER.length) + instances * perInstance);
  }

  constructor(
    buffer: ArrayBuffer,
    descriptor: Descriptor,
    channelMap: ChannelMap,
    maxFrames: number,
  ) {
    const { ports } = descriptor;
    let used = aligned(HEADER.length);
    const reserve = (floats: number): number => {
      used += aligned(floats);
      return used - aligned(floats);
    };
    const starts = Array.from({ length: channelMap.instances }, () => reserve(ports.length));
    this.offsets = starts.map((start) =>
      ports.map(({ isAudio }, port) => FLOAT_BYTES * (isAudio ? reserve(maxFrames) : start + port)),
    );
    this.end = FLOAT_BYTES * used;
    if (this.end > buffer.byteLength) throw new Error('it has too many audio ports');
    this.descriptor = descriptor;
    this.channelMap = channelMap;
    const floats = new Float32Array(buffer, 0, used).fill(0);
    this.header = new Uint32Array(buffer, 0, HEADER.length);
    this.controls = starts.map((start) => floats.subarray(start, start + ports.length));
    const view = ({ instance, port }: { instance: number; port: number }): Float32Array =>
      new Float32Array(buffer, this.offsets[instance][port], maxFrames);
    this.inputs = channelMap.inputs.map(view);
    this.outputs = channelMap.outputs.map(view);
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

  setRunHeader(frames: number, events: number): void {
    this.header[HEADER.frames] = frames;
    this.header[HEADER.events] = events;
  }

  /** Whether audio passes through the plugin, which may then sound on after its input ends. */
  get isEffect(): boolean {
    return this.inputs.length > 0 && this.hasOutput;
  }

  get hasOutput(): boolean {
    return this.outputs.length > 0;
  }

  /** Copies `frames` of `samples`, from `offset`, into the input ports at the frame `at`. */
  writeInput(samples: readonly Float32Array[], offset: number, frames: number, at = 0): void {
    for (let i = 0; i < this.inputs.length; i++) {
      const { channels } = this.channelMap.inputs[i];
      const into = this.inputs[i];
      if (channels.length === 1) {
        into.set(part(samples[channels[0]], offset, frames), at);
        continue;
      }
      into.fill(0, at, at + frames);
      for (const channel of channels) {
        const from = samples[channel];
        for (let n = 0; n < frames; n++) into[at + n] += from[offset + n] / channels.length;
      }
    }
  }

  /** Copies `frames` from the output ports into `samples` at `offset`. */
  readOutput(samples: readonly Float32Array[], offset: number, frames: number): void {
    const { outputs } = this;
    for (let c = 0; c < outputs.length; c++) samples[c].set(part(outputs[c], 0, frames), offset);
  }
}

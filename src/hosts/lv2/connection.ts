import { access, constants, stat } from 'node:fs/promises';
import type { Format, InstrumentContext, Meter, MidiEvent } from '../../plugin/index.js';
import { CONTROL } from '../../plugin/midi-status.js';
import type { TimeLimits } from '../../plugin-runtime/loaded-plugin.js';
import { isRecord } from '../../system/checks.js';
import { causeOf } from '../../system/errors.js';
import { channelMapOf } from '../ladspa/channel-map.js';
import { PortMemory } from '../ladspa/port-memory.js';
import { Sandbox } from '../native/sandbox.js';
import { type Control, toNumber } from './controls.js';
import { type Descriptor, HEADER, isLatency, type Patch, type TimedMidi } from './descriptor.js';
import type { Lv2Driver } from './driver.js';

/** Opening and settling do not hold up the music, and some plugins load large files in them. */
const OPEN_MS = 30_000;
/** lilv prints this whenever it saves state that names a file. */
const LILV_PATH_WARNING = /warning: Writing absolute path/;
const MAX_METERS = 32;
/** Sustain off, all notes off, all sound off and reset all controllers, on every channel. */
const SILENCING = [64, 123, 120, 121].flatMap((controller) =>
  Array.from({ length: 16 }, (_, channel): TimedMidi => [0, [CONTROL + channel, controller, 0]]),
);

/** Everything needed to create instances of one plugin. */
export interface PluginType {
  descriptor: Descriptor;
  controls: Control[];
  limits: TimeLimits;
}

async function checkFile(path: string): Promise<void> {
  try {
    await access(path, constants.R_OK);
    if (!(await stat(path)).isFile()) throw new Error('it is not a file');
  } catch (cause) {
    throw new Error(`${path}: ${causeOf(cause)}`, { cause });
  }
}

/** An upper bound of the shared memory that the ports take, with an instance for each channel. */
function mostPortBytes({ ports }: Descriptor, { format, maxFrames }: InstrumentContext): number {
  const audioPorts = ports.filter(({ type }) => type === 'audio').length;
  return PortMemory.bytesFor(format.channels, ports.length, audioPorts, maxFrames);
}

/** The engine's end of a running plugin: its sandbox, its ports and the events on their way to it. */
export class Connection {
  readonly ports: PortMemory;
  readonly outputFormat: Format;
  readonly sendsMidi: boolean;
  private readonly takesMidi: boolean;
  private readonly sandbox: Sandbox<Lv2Driver>;
  private readonly descriptor: Descriptor;
  private readonly controls: Map<string, Control>;
  private readonly context: InstrumentContext;
  private readonly header: Uint32Array;
  private readonly latencyPort: number;
  private readonly silence: Float32Array[];
  private patches: Patch[] = [];
  private midi: TimedMidi[] = [];
  private hasReceivedMidi = false;
  private hasRun = false;
  private preset: string | undefined;

  /** `preset` is the URI of a preset whose state the plugin starts with. */
  static async open(
    type: PluginType,
    context: InstrumentContext,
    preset?: string,
  ): Promise<Connection> {
    const { host, params } = context;
    host.watch(type.descriptor.library);
    await checkFile(type.descriptor.library);
    // A plugin that cannot read its file only falls silent, so the host looks first.
    for (const { id, param } of type.controls) {
      if (param.type === 'file' && params[id]) await checkFile(String(params[id]));
    }
    const sandbox = await Sandbox.start<Lv2Driver>(
      new URL('./driver.js', import.meta.url),
      type.limits,
      mostPortBytes(type.descriptor, context),
    );
    sandbox.onPrint = (line) => {
      if (!LILV_PATH_WARNING.test(line)) host.log.info('%s', line);
    };
    try {
      const connection = new Connection(type, sandbox, context);
      await connection.start(preset);
      return connection;
    } catch (error) {
      sandbox.close();
      throw error;
    }
  }

  private constructor(
    { descriptor, controls }: PluginType,
    sandbox: Sandbox<Lv2Driver>,
    context: InstrumentContext,
  ) {
    const { format, maxFrames } = context;
    // The audio and control ports are laid out, and mapped to channels, as LADSPA's are.
    const ports = descriptor.ports.map(({ type, isInput, isSideChain, name }) => ({
      ...{ name: isSideChain ? 'side chain' : name, hints: 0 },
      ...{ isInput, isAudio: type === 'audio' },
    }));
    const layout = { label: descriptor.uri, name: descriptor.name, ports };
    const channelMap = channelMapOf(layout, format.channels);
    this.sandbox = sandbox;
    this.descriptor = descriptor;
    this.controls = new Map(controls.map((control) => [control.id, control]));
    this.context = context;
    this.ports = new PortMemory(sandbox.memory.buffer, layout, channelMap, maxFrames);
    this.header = new Uint32Array(sandbox.memory.buffer, 0, HEADER.length);
    this.outputFormat = { ...format, channels: channelMap.outputs.length || format.channels };
    this.latencyPort = descriptor.ports.findIndex(isLatency);
    this.takesMidi = descriptor.ports.some((port) => port.carriesMidi && port.isInput);
    this.sendsMidi = descriptor.ports.some((port) => port.carriesMidi && !port.isInput);
    this.silence = new Array(format.channels).fill(new Float32Array(maxFrames));
  }

  get isMidiFilter(): boolean {
    return this.takesMidi && this.sendsMidi && !this.ports.hasOutput;
  }

  /** The latency in frames that the plugin reported in its last run. */
  get latency(): number {
    const frames = this.latencyPort < 0 ? 0 : this.ports.get(this.latencyPort);
    return Number.isFinite(frames) ? Math.max(0, Math.round(frames)) : 0;
  }

  /** Gives the plugin the present value of a parameter, from its next run on. */
  apply(id: string): void {
    const control = this.controls.get(id);
    if (!control) return;
    const { params, format } = this.context;
    const { index, isPort, param } = control;
    const number = toNumber(control, params[id], format.sampleRate);
    if (isPort) this.ports.set(index, number);
    else this.patches.push([index, param.type === 'file' ? String(params[id]) : number]);
  }

  /** Queues an event, `offset` frames later than it says. */
  addMidi({ frame, data }: MidiEvent, offset = 0): void {
    if (!this.takesMidi) return;
    this.midi.push([frame + offset, data]);
    this.hasReceivedMidi = true;
  }

  /** Runs the plugin on the audio in its input ports. Returns the MIDI that it sent, if it can. */
  run(frames: number): TimedMidi[] | undefined {
    const { sandbox, header, patches, midi } = this;
    let sent: TimedMidi[] | undefined;
    header[HEADER.frames] = frames;
    this.hasRun = true;
    if (patches.length > 0 || midi.length > 0 || this.sendsMidi) {
      this.patches = [];
      this.midi = midi.filter(([at]) => at >= frames).map(([at, data]) => [at - frames, data]);
      sent = sandbox.call('run', patches, midi.slice(0, midi.length - this.midi.length));
    } else {
      sandbox.process();
    }
    if (header[HEADER.hasWork]) sandbox.callSetup('work');
    return sent;
  }

  meters(): Meter[] {
    const meters: Meter[] = [];
    for (const [
      index,
      { type, isInput, symbol, name, unit, traits },
    ] of this.descriptor.ports.entries()) {
      if (type !== 'control' || isInput || traits.includes('notOnGUI')) continue;
      const value = this.ports.get(index);
      const text = unit && `${Number(value.toPrecision(4))} ${unit}`;
      if (meters.push({ id: symbol, label: name, value, text }) === MAX_METERS) break;
    }
    return meters;
  }

  reset(): void {
    if (!this.hasRun) return;
    this.midi = this.hasReceivedMidi ? SILENCING : [];
    this.ports.writeInput(this.silence, 0, this.context.maxFrames);
    if (this.hasReceivedMidi) this.run(this.context.maxFrames);
    this.hasReceivedMidi = this.hasRun = false;
    if (this.sandbox.callSetup('reset')) this.queueProperties();
  }

  saveState(): unknown {
    const turtle = this.sandbox.callSetup('saveState');
    return turtle ? { turtle, madeWith: this.stateSources() } : undefined;
  }

  restoreState(state: unknown): void {
    if (!isRecord(state) || typeof state.turtle !== 'string') return;
    // State holds the properties too, and must not undo the choice of another file or preset.
    if (state.madeWith !== this.stateSources()) return;
    if (state.turtle === this.sandbox.callSetup('saveState')) return;
    this.sandbox.callSetup('restoreState', state.turtle);
    this.sandbox.callSetup('settle', []);
  }

  close(): void {
    try {
      if (this.sandbox.isAlive) this.sandbox.callSetup('close');
    } finally {
      this.sandbox.close();
    }
  }

  private get changedProperties(): Control[] {
    return [...this.controls.values()].filter(
      ({ id, isPort, param }) => !isPort && this.context.params[id] !== param.default,
    );
  }

  private stateSources(): string {
    const values = this.changedProperties.map(({ id }) => [id, this.context.params[id]]);
    return JSON.stringify([this.preset, ...values]);
  }

  private queueProperties(): void {
    for (const { id } of this.changedProperties) this.apply(id);
  }

  private async start(preset: string | undefined): Promise<void> {
    const { sandbox, descriptor, ports } = this;
    const { format, maxFrames } = this.context;
    const slowly = <T>(method: keyof Lv2Driver, ...args: unknown[]): Promise<T> =>
      sandbox.callAsyncWithin(OPEN_MS, { method, args });
    this.preset = preset;
    for (const { id, isPort } of this.controls.values()) if (isPort) this.apply(id);
    const { sampleRate } = format;
    await slowly('open', { descriptor, sampleRate, maxFrames, offsets: ports.offsets, preset });
    this.queueProperties();
    const loads = this.patches.length > 0 || preset || descriptor.hasDefaultState;
    // An output port, such as the latency, holds nothing until the plugin has run.
    if (!loads && this.latencyPort < 0) return;
    await slowly('settle', this.patches.splice(0));
    if (await slowly('reset')) this.queueProperties();
  }
}

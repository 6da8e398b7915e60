import type { FilterContext, Format, ParamValue } from '../../plugin/index.js';
import type { Sandbox } from '../native/sandbox.js';
import type { SandboxSource } from '../native/sandbox-source.js';
import { type ChannelMap, channelMapOf } from './channel-map.js';
import type { Control } from './controls.js';
import type { Descriptor } from './descriptor.js';
import type { PortDriver } from './driver.js';
import { PortMemory } from './port-memory.js';
import { between, defaultAt, fitted, HINT, has, type Range, rangeAt } from './ranges.js';

/** Frames between updates of a ramping parameter. Each update is a round trip to the sandbox. */
export const RAMP_STEP_FRAMES = 64;
const PROBE_FRAMES = 256;

/** Everything needed to create instances of one plugin. */
export interface PluginType<D extends PortDriver = PortDriver> {
  library: string;
  descriptor: Descriptor;
  controls: Control[];
  sandboxes: SandboxSource<D>;
  /** Whether each instance needs a new sandbox, because the plugin is unsafe in a reused one. */
  needsNewProcess?: boolean;
}

type Context = Pick<FilterContext, 'format' | 'maxFrames' | 'params'> & {
  host: Pick<FilterContext['host'], 'log' | 'watch'>;
};

/** The engine's end of a running plugin: its sandbox, and its ports. */
export class Connection<D extends PortDriver = PortDriver> {
  readonly sandbox: Sandbox<D>;
  readonly ports: PortMemory;
  readonly outputFormat: Format;
  /** The latency in frames, as the plugin's `latency` port gave it after the latest run. */
  latency = 0;
  private readonly pluginType: PluginType<D>;
  private readonly sampleRate: number;
  private readonly ranges: Range[];
  private readonly latencyPort: number | undefined;

  static async open<D extends PortDriver>(
    pluginType: PluginType<D>,
    { format, maxFrames, params, host }: Context,
  ): Promise<Connection<D>> {
    const { library, descriptor, controls, sandboxes } = pluginType;
    host.watch(library);
    const sandbox = await sandboxes.take((line) => host.log.info('%s', line));
    try {
      const channelMap = channelMapOf(descriptor, format.channels);
      const connection = new Connection(pluginType, sandbox, channelMap, format, maxFrames);
      for (const control of controls) {
        const [wanted, { port, id }] = [params[control.id], control];
        const value = connection.setControl(control, wanted);
        const isRelative = has(descriptor.ports[port], HINT.sampleRate);
        if (isRelative && wanted !== control.unset && value !== wanted) {
          host.log.warn(`at ${format.sampleRate} Hz, ${id} is held to ${value}`);
        }
      }
      await connection.start(Math.min(maxFrames, PROBE_FRAMES));
      return connection;
    } catch (error) {
      sandbox.close();
      throw error;
    }
  }

  private constructor(
    pluginType: PluginType<D>,
    sandbox: Sandbox<D>,
    channelMap: ChannelMap,
    { sampleRate, channels }: Format,
    maxFrames: number,
  ) {
    const { descriptor } = pluginType;
    this.pluginType = pluginType;
    this.sandbox = sandbox;
    this.sampleRate = sampleRate;
    this.ranges = descriptor.ports.map((port) => rangeAt(port, sampleRate));
    this.ports = new PortMemory(sandbox.memory.buffer, descriptor, channelMap, maxFrames);
    this.latencyPort = this.ports.latencyPort;
    this.outputFormat = { sampleRate, channels: channelMap.outputs.length || channels };
  }

  /** Sets a control port. Returns the value after rounding and clamping. */
  setControl({ port, unset }: Control, value: ParamValue): number {
    const described = this.pluginType.descriptor.ports[port];
    const wanted = value === unset ? defaultAt(described, this.sampleRate) : Number(value);
    const given = fitted(described, wanted, this.ranges[port]);
    this.ports.set(port, given);
    return given;
  }

  /** Sets a port to a `fraction` of its range, from 0 to 1, as a MIDI controller does. */
  movePort(port: number, fraction: number): void {
    const described = this.pluginType.descriptor.ports[port];
    const { min, max } = this.ranges[port];
    const { lower, upper } = described;
    let value: number | undefined;
    if (has(described, HINT.toggled)) value = Math.round(fraction);
    else if (lower === undefined && upper === undefined) return;
    // If the port has only one bound, the controller's 127 steps start or end at that bound.
    else if (upper === undefined) value = min + 127 * fraction;
    else if (lower === undefined) value = max - 127 * (1 - fraction);
    else value = between(described, fraction, this.sampleRate);
    this.ports.set(port, fitted(described, value ?? min, { min, max }));
  }

  /** Runs the plugin on the audio in its input ports. */
  run(frames: number, events = 0): void {
    this.ports.setRunHeader(frames, events);
    this.sandbox.process();
    this.readLatency();
  }

  close(): void {
    try {
      if (this.sandbox.isAlive) this.common.call('close');
    } finally {
      const { needsNewProcess, sandboxes } = this.pluginType;
      if (this.sandbox.isAlive && !needsNewProcess) sandboxes.release(this.sandbox);
      else this.sandbox.close();
    }
  }

  private get common(): Sandbox<PortDriver> {
    return this.sandbox as Sandbox<PortDriver>;
  }

  private readLatency(): void {
    const { latencyPort } = this;
    if (latencyPort !== undefined) this.latency = Math.max(0, this.ports.get(latencyPort) || 0);
  }

  private async start(probeFrames: number): Promise<void> {
    const { library, descriptor } = this.pluginType;
    const { offsets } = this.ports;
    await this.common.callAsync('open', {
      library,
      descriptor,
      sampleRate: this.sampleRate,
      offsets,
    });
    if (this.latencyPort === undefined) return;
    // An output port holds nothing until the plugin has run.
    await this.common.callAsync('probe', probeFrames);
    this.readLatency();
    await this.common.callAsync('reset');
  }
}

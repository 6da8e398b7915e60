import { pathToFileURL } from 'node:url';
import koffi from 'koffi';
import { functionAt } from '../ladspa/abi.js';
import { libc, type Pointer } from '../native/libc.js';
import { openLibrary } from '../native/open-library.js';
import { AtomPort } from './atom-port.js';
import { allocate, bytesAt } from './c-memory.js';
import type { OpenRequest, Patch, TimedMidi } from './descriptor.js';
import { type Features, featureArray, mappedUri, uridMap, uridUnmap } from './features.js';
import { lilv } from './lilv.js';
import { NS } from './uris.js';
import { Worker } from './worker.js';
import type { World } from './world.js';

/** `LV2_STATE_IS_POD | LV2_STATE_IS_PORTABLE`: the state is to be stored as text. */
const STORABLE = 3;
const STATE_URI = 'urn:chainplay:state';

const instanceType = koffi.struct({ descriptor: 'void *', handle: 'void *' });
const descriptorType = koffi.struct({
  uri: 'void *',
  instantiate: 'void *',
  connectPort: 'void *',
  activate: 'void *',
  run: 'void *',
  deactivate: 'void *',
  cleanup: 'void *',
  extensionData: 'void *',
});

type Call = (...args: unknown[]) => Pointer | null;
type Calls = Partial<
  Record<'connectPort' | 'activate' | 'run' | 'deactivate' | 'extensionData', Call>
>;

function bindCalls(descriptor: Pointer): Calls {
  const raw = koffi.decode(descriptor, descriptorType);
  return {
    connectPort: functionAt(raw.connectPort, 'void', 'void *', 'uint32', 'void *'),
    activate: functionAt(raw.activate, 'void', 'void *'),
    run: functionAt(raw.run, 'void', 'void *', 'uint32'),
    deactivate: functionAt(raw.deactivate, 'void', 'void *'),
    extensionData: functionAt(raw.extensionData, 'void *', 'str'),
  };
}

/** One instance of a plugin, with the buffers of its ports. Runs in the sandbox. */
export class Instance {
  readonly worker = new Worker();
  private readonly world: World;
  private readonly request: OpenRequest;
  private readonly features: Pointer;
  private readonly buffers: (Pointer | null)[];
  private readonly inputs: AtomPort[] = [];
  private readonly outputs: AtomPort[] = [];
  private calls: Calls = {};
  private instance: Pointer = 0n;
  private handle: Pointer = 0n;

  /** `shared` has the address of each audio and control port. Throws if the plugin needs more. */
  constructor(world: World, request: OpenRequest, hostFeatures: Features, shared: Pointer[]) {
    const { descriptor, maxFrames } = request;
    const features = { ...hostFeatures, [`${NS.worker}schedule`]: this.worker.schedule };
    this.world = world;
    this.request = request;
    this.features = featureArray(features);
    // Asking for the ports makes lilv read the plugin's files.
    if (lilv.plugin_get_num_ports(world.plugin(descriptor.uri)) !== descriptor.ports.length) {
      throw new Error('its ports have changed since it was loaded; reload it');
    }
    const lacking = world
      .texts(world.uri(descriptor.uri), `${NS.lv2}requiredFeature`)
      .filter((uri) => !(uri in features));
    if (lacking.length > 0) {
      throw new Error(`it needs an LV2 feature that chainplay lacks: ${lacking.join(', ')}`);
    }
    this.buffers = descriptor.ports.map((port, index) => {
      if (port.type === 'atom') {
        const atoms = new AtomPort(port);
        (port.isInput ? this.inputs : this.outputs).push(atoms);
        return atoms.address;
      }
      if (port.type === 'spare') {
        const address = allocate(4 * maxFrames);
        new Float32Array(bytesAt(address, 4 * maxFrames).buffer).fill(port.default ?? 0);
        return address;
      }
      if (port.type !== 'unknown') return shared[index];
      if (port.traits.includes('connectionOptional')) return null;
      throw new Error(`its port ${port.symbol} is of a type that chainplay lacks`);
    });
  }

  /** Instantiates the plugin with its default state and the requested preset's, and activates it. */
  start(): void {
    const { world } = this;
    const { descriptor, sampleRate, preset } = this.request;
    // Opening the library here gives the system's reason if it fails, and keeps it loaded.
    openLibrary(descriptor.library);
    this.instance = lilv.plugin_instantiate(
      world.plugin(descriptor.uri),
      sampleRate,
      this.features,
    );
    if (!this.instance) throw new Error(`it refused to start at ${sampleRate} Hz`);
    const fields = koffi.decode(this.instance, instanceType);
    this.handle = fields.handle;
    if (!this.calls.run) {
      this.calls = bindCalls(fields.descriptor);
      this.worker.bind(this.calls.extensionData?.(`${NS.worker}interface`) ?? null);
    }
    const { connectPort, run, activate } = this.calls;
    if (!connectPort || !run) throw new Error('it lacks connect_port or run');
    for (const [port, buffer] of this.buffers.entries()) connectPort(this.handle, port, buffer);
    if (preset) world.load(world.uri(preset));
    for (const uri of [descriptor.hasDefaultState && descriptor.uri, preset]) {
      if (uri) this.restore(lilv.state_new_from_world(world.pointer, uridMap, world.uri(uri)));
    }
    activate?.(this.handle);
  }

  stop(): void {
    this.calls.deactivate?.(this.handle);
    lilv.instance_free(this.instance);
  }

  reactivate(): void {
    this.calls.deactivate?.(this.handle);
    this.calls.activate?.(this.handle);
  }

  /** Adds events to the next run. */
  send(patches: Patch[], midi: TimedMidi[]): void {
    const { inputs } = this;
    const control =
      inputs.find(({ port }) => port.carriesPatches) ??
      inputs.find(({ port }) => port.designation === 'control') ??
      inputs.at(0);
    const { properties, uri: plugin } = this.request.descriptor;
    for (const [index, value] of patches) {
      const { uri, type } = properties[index];
      control?.addPatch(mappedUri(uri, plugin), type, value);
    }
    const notes = inputs.find(({ port }) => port.carriesMidi);
    for (const event of midi) notes?.addMidi(event);
  }

  run(frames: number): void {
    for (const output of this.outputs) output.clear();
    this.calls.run?.(this.handle, frames);
    this.worker.endRun(this.handle);
    for (const input of this.inputs) input.clear();
  }

  work(): boolean {
    return this.worker.work(this.handle);
  }

  sentMidi(): TimedMidi[] {
    return this.outputs.find(({ port }) => port.carriesMidi)?.readMidi() ?? [];
  }

  /** Returns the state that the plugin keeps beside its ports, as Turtle, or null if it has none. */
  saveState(): string | null {
    if (!this.calls.extensionData?.(`${NS.state}interface`)) return null;
    const { world, instance, features } = this;
    const plugin = world.plugin(this.request.descriptor.uri);
    const unused = [null, null, null, null, null, null];
    const state = lilv.state_new_from_instance(
      plugin,
      instance,
      uridMap,
      ...unused,
      STORABLE,
      features,
    );
    if (!state) return null;
    const text =
      lilv.state_get_num_properties(state) > 0 &&
      lilv.state_to_string(world.pointer, uridMap, uridUnmap, state, STATE_URI, null);
    lilv.state_free(state);
    if (!text) return null;
    const turtle = koffi.decode.string(text);
    libc.free(text);
    return turtle;
  }

  restoreState(turtle: string): void {
    this.restore(lilv.state_new_from_string(this.world.pointer, uridMap, turtle));
  }

  /** Gives the plugin files as its state, for one that failed to take them from a message. */
  restoreFiles(files: Patch[]): void {
    const { properties, uri } = this.request.descriptor;
    const pairs = files.map(
      ([index, path]) => `<${properties[index].uri}> <${pathToFileURL(String(path)).href}>`,
    );
    this.restoreState(`<${STATE_URI}> a <${NS.presets}Preset> ; <${NS.lv2}appliesTo> <${uri}> ;
      <${NS.state}state> [ ${pairs.join(' ; ')} ] .`);
  }

  private restore(state: Pointer | null): void {
    if (!state) throw new Error('its stored state cannot be read');
    lilv.state_restore(state, this.instance, null, null, 0, this.features);
    lilv.state_free(state);
  }
}

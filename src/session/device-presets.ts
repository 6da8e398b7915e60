import { Subject } from 'rxjs';
import { checkedFilters, readPreset, type SavedFilter } from '../chain-editor/preset.js';
import type { DeviceName } from '../output/output-selector.js';
import type { Engine } from '../player/engine.js';
import { isRecord } from '../system/checks.js';
import { causeOf } from '../system/errors.js';
import { parseVersioned, STATE_VERSION, type StoredFile } from '../system/stored-file.js';
import { TaskQueue } from '../system/task-queue.js';

/** The content of `devices.json`. A device is written `OUTPUT:ID`. */
interface Bindings {
  /** The preset of each device that has one. */
  presets: Record<string, string>;
  /** The device that the saved chain was last set up for. */
  device?: string;
  /** The chain for devices with no preset, kept here while a preset has taken its place. */
  unbound?: SavedFilter[];
}

const keyOf = ({ name, id }: DeviceName): string => `${name}:${id}`;
const soundOf = ({ plugin, params }: SavedFilter): string => JSON.stringify([plugin, params]);

function parseBindings(text: string): Bindings {
  const { presets, device, unbound } = parseVersioned(text);
  if (!isRecord(presets) || Object.values(presets).some((name) => typeof name !== 'string'))
    throw new Error('its presets are not names');
  return {
    presets: presets as Bindings['presets'],
    device: device === undefined ? undefined : String(device),
    unbound: unbound === undefined ? undefined : checkedFilters(unbound),
  };
}

/** Loads a device's preset whenever the sound moves to it, and takes it away on leaving. */
export class DevicePresets {
  /** Emits when a binding or the device's preset has changed. */
  readonly changes$ = new Subject<void>();
  private readonly engine: Engine;
  private readonly file: StoredFile;
  private readonly isSaved: boolean;
  private readonly tasks = new TaskQueue();
  private bindings: Bindings = { presets: {} };
  /** The device that the running chain is for. */
  private device: string | undefined;
  /** Whether flags gave the chain, which then stays on the first device that plays. */
  private hasFlags = false;

  constructor(engine: Engine, file: StoredFile, isSaved: boolean) {
    this.engine = engine;
    this.file = file;
    this.isSaved = isSaved;
  }

  /** The preset that is bound to the device last in use. */
  get preset(): string | undefined {
    return this.bindings.presets[this.device ?? ''];
  }

  /** Reads the bindings, and follows the device from now on. */
  async start(hasChainFlags: boolean): Promise<void> {
    this.bindings = (await this.file.read(parseBindings)) ?? this.bindings;
    this.device = this.bindings.device;
    this.hasFlags = hasChainFlags;
    this.engine.prepareForDevice = (device) => this.follow(device);
    this.engine.device$.subscribe((device) => device && void this.follow(device));
  }

  /** Binds a preset to the device in use and loads it, or with undefined removes the binding. */
  bind(preset: string | undefined): Promise<void> {
    return this.tasks.run(async () => {
      if (preset !== undefined) await readPreset(preset);
      const device = keyOf(await this.engine.outputs.current());
      await this.load(preset, true);
      if (preset === undefined) delete this.bindings.presets[device];
      else this.bindings.presets[device] = preset;
      this.hasFlags = false;
      await this.settleOn(device);
    });
  }

  /** Resolves when all changes have been made and saved. */
  settled(): Promise<void> {
    return this.tasks.settled();
  }

  private follow(name: DeviceName): Promise<void> {
    const device = keyOf(name);
    return this.tasks.run(async () => {
      const { presets, unbound } = this.bindings;
      const keepsChain = this.hasFlags || device === this.device;
      this.hasFlags = false;
      this.device = device;
      if (keepsChain || (Object.keys(presets).length === 0 && !unbound)) return;
      for (const preset of new Set([presets[device], undefined])) {
        try {
          await this.load(preset);
          break;
        } catch (error) {
          const text = `the chain for ${device} cannot be loaded: ${causeOf(error)}`;
          this.engine.log$.next({ level: 'warn', source: 'preset', text });
        }
      }
      await this.settleOn(device);
    });
  }

  /** Loads a preset, or with undefined the chain for devices that have none. */
  private async load(preset: string | undefined, isBinding = false): Promise<void> {
    const { chain } = this.engine;
    const { bindings } = this;
    if (preset !== undefined) {
      const before = chain.setAside?.filters ?? chain.save(false);
      const sounds = chain.setAside ? [] : chain.save(true).map(soundOf);
      await chain.loadPreset(preset);
      // People try a preset before they bind it. Its filters must not stay for the other devices.
      const own = isBinding ? chain.save(true).map(soundOf) : [];
      bindings.unbound ??= before.filter((_, index) => !own.includes(sounds[index]));
    } else if (bindings.unbound) {
      await chain.replace({}, '.', { filters: bindings.unbound });
      bindings.unbound = undefined;
    } else return;
    // An undo must not bring back the chain of another device.
    chain.beginHistory();
  }

  private async settleOn(device: string): Promise<void> {
    this.device = device;
    this.bindings.device = device;
    this.changes$.next();
    const text = JSON.stringify({ version: STATE_VERSION, ...this.bindings }, undefined, 2);
    if (this.isSaved) await this.file.write(`${text}\n`);
  }
}

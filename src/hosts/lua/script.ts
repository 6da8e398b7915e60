import { basename } from 'node:path';
import type { MidiEvent } from '../../plugin/index.js';
import { NotAPlugin } from '../../plugin-runtime/declaration.js';
import { causeOf } from '../../system/errors.js';
import { nativesFor, type Ports, type ScriptHost } from './natives.js';
import type { LuaValue } from './stack.js';
import { Timers } from './timers.js';
import { LuaVm } from './vm.js';

/** The block size passed to `lcSetAudioConfig`, and the longest block passed to `lcProcess`. */
export const BLOCK_FRAMES = 512;
const MAX_CHANNELS = 64;
const TYPE = 'frx_lua_plugin';

/** What a script has declared by the end of `lcInit`. */
export interface Declaration {
  /** The keys of gpConfig, and the names of its callbacks. */
  config: ReadonlyMap<string, string>;
  inputs: number;
  outputs: number;
  /** The default of each parameter, sorted by name. */
  defaults: ReadonlyMap<string, number>;
}

/** A script's persistent data, as JSON. A string that is not UTF-8 is a list of its bytes. */
export type UserData = Record<string, (string | number[])[]>;

function channelCount(config: Declaration['config'], key: string): number {
  const count = Number(config.get(key) ?? 0);
  if (Number.isInteger(count) && count >= 0 && count <= MAX_CHANNELS) return count;
  throw new Error(`gpConfig.${key} is ${config.get(key)}, not 0 to ${MAX_CHANNELS}`);
}

function pairsOf<T>(list: LuaValue, convert: (value: LuaValue) => T): Map<string, T> {
  return new Map((list as LuaValue[][]).map(([key, value]) => [String(key), convert(value)]));
}

/** One running instance of a VSTForx script. Every method throws the script's errors. */
export class LuaScript {
  readonly timers: Timers;
  private readonly vm: LuaVm;
  private readonly host: ScriptHost;
  private readonly ports: Ports;

  /** Creates the VM, without running any of the script. */
  static async create(host: ScriptHost): Promise<LuaScript> {
    const [ports, timers] = [{}, new Timers(host.sampleRate)];
    const vm = await LuaVm.create(nativesFor(host, ports, timers), host);
    return new LuaScript(vm, host, ports, timers);
  }

  private constructor(vm: LuaVm, host: ScriptHost, ports: Ports, timers: Timers) {
    this.vm = vm;
    this.host = host;
    this.ports = ports;
    this.timers = timers;
  }

  /** Runs the file and `lcInit`, then sets each parameter's default, which fires its listeners. */
  load(file: string, args: readonly string[] | undefined): Declaration {
    const [type] = this.vm.call('run', basename(file), args);
    if (type === undefined) throw new NotAPlugin('it is not a plugin: it sets no gpConfig table');
    if (type !== TYPE) throw new Error(`gpConfig.type is ${type}, not "${TYPE}"`);
    const [configPairs, defaultPairs] = this.vm.call('init');
    const [config, defaults] = [pairsOf(configPairs, String), pairsOf(defaultPairs, Number)];
    const inputs = channelCount(config, 'numInChannels');
    const outputs = channelCount(config, 'numOutChannels');
    for (const [id, value] of defaults) this.setParam(id, value);
    return { config, inputs, outputs, defaults };
  }

  configure(): void {
    this.vm.call('configure', BLOCK_FRAMES, this.host.sampleRate);
  }

  setParam(id: string, value: number): void {
    this.vm.call('setParam', id, value);
  }

  /** Fires the timers that are due. Returns the frames until the next one. */
  fireTimers(): number {
    return this.timers.fire((id) => this.vm.call('timer', id));
  }

  receiveMidi(events: readonly MidiEvent[]): void {
    const pairs = events.map(({ frame, data }) => [frame, data]);
    this.vm.call('midi', pairs);
  }

  process(inputs: Ports['inputs'], outputs: Ports['outputs'], frames: number): void {
    Object.assign(this.ports, { inputs, outputs });
    this.vm.call('process', frames);
    Object.assign(this.ports, { inputs: undefined, outputs: undefined });
    this.timers.frame += frames;
  }

  save(): UserData {
    this.notify('lcOnSave');
    const plain = (texts: LuaValue): UserData[string] =>
      (texts as (string | Uint8Array)[]).map((text) =>
        typeof text === 'string' ? text : [...text],
      );
    const entries = [...pairsOf(this.vm.call('persisted')[0], plain)];
    return Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1)));
  }

  restore(data: UserData): void {
    for (const [key, texts] of Object.entries(data)) {
      const values = [texts].flat().map((t) => (Array.isArray(t) ? Buffer.from(t) : String(t)));
      this.vm.call('restore', key, values);
    }
    this.notify('lcOnLoad');
  }

  close(): void {
    this.vm.close();
  }

  /** As in VSTForx, an error in these two callbacks only warns. */
  private notify(callback: 'lcOnSave' | 'lcOnLoad'): void {
    try {
      this.vm.call('notify', callback);
    } catch (error) {
      if (!this.vm.isUsable) throw error;
      this.host.log('warn', `${callback} failed: ${causeOf(error)}`);
    }
  }
}

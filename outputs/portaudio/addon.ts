import { createRequire } from 'node:module';
import type { Device } from 'chainplay/plugin';

/** An open PortAudio stream, whose callback takes from a short queue of chunks. */
export interface NativeStream {
  start(): void;
  /** Resolves once the chunk is queued, to PortAudio's warning if there was one. */
  write(chunk: Buffer): Promise<string | undefined>;
  quit(how: 'WAIT'): Promise<void>;
}

export interface StreamOptions {
  readonly deviceId: number;
  readonly sampleRate: number;
  readonly channelCount: number;
  readonly sampleFormat: number;
  readonly framesPerBuffer: number;
  readonly maxQueue: number;
}

export interface NativeDevice {
  readonly id: number;
  readonly name: string;
  readonly hostAPIName: string;
  readonly maxOutputChannels: number;
}

export interface Addon {
  create(options: { outOptions: StreamOptions }): NativeStream;
  getDevices(): NativeDevice[];
  getHostAPIs(): { defaultHostAPI: number; HostAPIs: { defaultOutput: number }[] };
}

/**
 * Loads naudiodon's native addon. Its JavaScript wrapper is avoided, because that writes
 * `crash.log` into the current folder on a segfault, and closes the stream on an underflow.
 */
export function loadAddon(): Addon {
  const require = createRequire(import.meta.url);
  let problem = 'is not installed (it needs a C++ compiler)';
  for (const name of ['naudiodon2', 'naudiodon']) {
    try {
      return require(`${name}/build/Release/naudiodon.node`);
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      if (code !== 'MODULE_NOT_FOUND') problem = `cannot be loaded (${message.split('\n')[0]})`;
    }
  }
  throw new Error(`naudiodon ${problem}`);
}

export function listDevices(addon: Addon): Device[] {
  const defaultId = defaultIdOf(addon);
  return outputsOf(addon).map(({ id, name, hostAPIName, maxOutputChannels }) => ({
    id: name,
    description: `${hostAPIName}, up to ${maxOutputChannels} channels`,
    isDefault: id === defaultId,
  }));
}

/** Finds the named or default device. naudiodon aborts if asked to open one that is missing. */
export function findDevice(addon: Addon, name: string): NativeDevice {
  const outputs = outputsOf(addon);
  if (outputs.length === 0) throw new Error(`no sound device was found${name && ` for "${name}"`}`);
  if (!name) {
    const defaultId = defaultIdOf(addon);
    return outputs.find((device) => device.id === defaultId) ?? outputs[0];
  }
  // ALSA's names are long and contain commas, so a unique part of a name is accepted.
  const partial = outputs.filter((device) => device.name.includes(name));
  const found = partial.length === 1 ? partial[0] : partial.find((device) => device.name === name);
  if (found) return found;
  const names = outputs.map((device) => `"${device.name}"`).join(', ');
  const problem = partial.length > 1 ? 'more than one' : 'no';
  throw new Error(`${problem} sound device is named "${name}" (found: ${names})`);
}

function defaultIdOf(addon: Addon): number | undefined {
  const { HostAPIs, defaultHostAPI } = addon.getHostAPIs();
  return HostAPIs[defaultHostAPI]?.defaultOutput;
}

function outputsOf(addon: Addon): NativeDevice[] {
  return addon.getDevices().filter((device) => device.maxOutputChannels > 0);
}

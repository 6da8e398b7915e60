import type { Device } from 'chainplay/plugin';
import koffi from 'koffi';
import { type Pointer, snd } from './library.js';
import { DEFAULT_DEVICE, openPcm } from './open.js';

const ALL_CARDS = -1;

function fieldOf(hint: Pointer, name: string): string | undefined {
  const text = snd.hintField(hint, name);
  if (!text) return undefined;
  const value = koffi.decode(text, 'char', -1);
  koffi.free(text);
  return value;
}

/** Maps the name of each playback device that ALSA advertises to its description. */
export function advertisedDevices(): Map<string, string> {
  const devices = new Map<string, string>();
  const list = [0n];
  if (snd.hints(ALL_CARDS, 'pcm', list) < 0 || !list[0]) return devices;
  for (let offset = 0; ; offset += koffi.sizeof('void *')) {
    const hint = koffi.decode(list[0], offset, 'void *');
    if (!hint) break;
    const name = fieldOf(hint, 'NAME');
    if (!name || name === 'null' || fieldOf(hint, 'IOID') === 'Input') continue;
    devices.set(name, fieldOf(hint, 'DESC')?.replaceAll('\n', ', ') ?? name);
  }
  snd.hintsFree(list[0]);
  // Some distributions do not advertise the `hw` devices, which are the bit-exact ones.
  for (const [name, description] of [...devices]) {
    const card = /^sysdefault:(CARD=[^,]+)$/.exec(name)?.[1];
    if (!card || devices.has(`hw:${card},DEV=0`)) continue;
    devices.set(`hw:${card},DEV=0`, `${description.split(', ')[0]}, with no conversion`);
  }
  return devices;
}

export function hasCard(devices: Map<string, string>): boolean {
  return [...devices.keys()].some((name) => name.includes('CARD='));
}

export async function listDevices(): Promise<Device[]> {
  const advertised = advertisedDevices();
  // ALSA advertises its plugins even where there is nothing for them to play on.
  if (!hasCard(advertised)) snd.close(await openPcm(DEFAULT_DEVICE));
  const devices = new Map([[DEFAULT_DEVICE, "ALSA's default device"], ...advertised]);
  return [...devices].map(([id, description]) => ({
    id,
    description,
    isDefault: id === DEFAULT_DEVICE,
  }));
}

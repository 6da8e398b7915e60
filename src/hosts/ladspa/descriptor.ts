import type { Described } from '../native/format.js';

/** One port of a plugin. Its number is its place in the list. */
export interface Port {
  name: string;
  isInput: boolean;
  isAudio: boolean;
  /** `LADSPA_PortRangeHintDescriptor`. */
  hints: number;
  /** Left out when the port has no such bound. */
  lower?: number;
  upper?: number;
}

/** A `LADSPA_Descriptor`, as data. */
export interface Descriptor extends Described {
  ports: Port[];
}

/** The numbers of the ports of one sort. */
export function portsOf(
  { ports }: Descriptor,
  sort: `${'audio' | 'control'} ${'in' | 'out'}`,
): number[] {
  const [isAudio, isInput] = [sort.startsWith('audio'), sort.endsWith('in')];
  return [...ports.keys()].filter(
    (port) => ports[port].isAudio === isAudio && ports[port].isInput === isInput,
  );
}

/** What the sandbox needs to make instances. */
export interface Opening {
  library: string;
  descriptor: Descriptor;
  sampleRate: number;
  /** For each instance, the place of each port in the shared memory, in bytes. */
  places: number[][];
}

/** The shared memory begins with two `uint32`: the frames to run, and the events for them. */
export const HEADER = { frames: 0, events: 1, length: 2 };

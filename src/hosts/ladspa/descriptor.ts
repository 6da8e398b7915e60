import type { Described } from '../native/format.js';

/** One port of a plugin. Its port number is its index in the descriptor. */
export interface Port {
  name: string;
  isInput: boolean;
  isAudio: boolean;
  /** `LADSPA_PortRangeHintDescriptor`. */
  hints: number;
  /** A bound is undefined when the port declares none. */
  lower?: number;
  upper?: number;
}

/** A `LADSPA_Descriptor`, as data. */
export interface Descriptor extends Described {
  ports: Port[];
}

/** Returns the numbers of the ports of one type and direction. */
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
export interface OpenRequest {
  library: string;
  descriptor: Descriptor;
  sampleRate: number;
  /** For each instance, the byte offset of each port in shared memory. */
  offsets: number[][];
}

/** The shared memory begins with two `uint32` values: the next run's frame and event counts. */
export const HEADER = { frames: 0, events: 1, length: 2 };

/** Where a plugin is installed, as the manifests alone tell it. */
export interface Located {
  uri: string;
  /** The folders that describe the plugin: its own bundle, and then those that add presets. */
  bundles: string[];
}

/** What a list of plugins shows of one. */
export interface Summary {
  name: string;
  library: string;
  isInstrument: boolean;
}

/** What the data files say about a value that the user can set, or that the plugin reports. */
export interface Value {
  symbol: string;
  name: string;
  comment?: string;
  group?: string;
  unit?: string;
  min?: number;
  max?: number;
  default?: number;
  /** The last parts of its `lv2:portProperty` URIs, such as `toggled`. */
  traits: string[];
  /** Its scale points, by rising value. */
  points?: [value: number, label: string][];
}

/** One port of a plugin. Its index is its place in the descriptor. */
export interface Port extends Value {
  /** A `spare` port gets a buffer that is not part of the stream: CV, or an auxiliary output. */
  type: 'audio' | 'control' | 'atom' | 'spare' | 'unknown';
  isInput: boolean;
  isSideChain?: boolean;
  /** The last part of its `lv2:designation`, such as `latency`. */
  designation?: string;
  carriesMidi?: boolean;
  carriesPatches?: boolean;
  minimumBytes?: number;
}

export const PROPERTY_TYPES = ['Path', 'Float', 'Double', 'Int', 'Long', 'Bool'] as const;

/** A value that is set by a `patch:Set` message and not by a port, such as a file's path. */
export interface Property extends Value {
  uri: string;
  type: (typeof PROPERTY_TYPES)[number];
}

export interface Preset {
  uri: string;
  label: string;
  /** The values of control ports, by symbol. */
  values: Record<string, number>;
  /** Whether the preset also holds state that only the plugin can read. */
  hasState: boolean;
}

/** A plugin's data files, as JSON data. */
export interface Descriptor extends Located, Summary {
  ports: Port[];
  properties: Property[];
  presets: Preset[];
  hasDefaultState: boolean;
}

/** A MIDI message at a frame of one run. */
export type TimedMidi = [frame: number, data: readonly number[]];

/** A new value for the property at an index of the descriptor. */
export type Patch = [property: number, value: number | string];

/** What the sandbox needs to make instances. */
export interface OpenRequest {
  descriptor: Omit<Descriptor, 'presets'>;
  sampleRate: number;
  maxFrames: number;
  /** For each instance, the byte offset of each audio and control port in shared memory. */
  offsets: number[][];
  /** The URI of the preset whose state to start with. */
  preset?: string;
}

/** The shared memory begins with the next run's length, and 1 if the last one scheduled work. */
export const HEADER = { frames: 0, hasWork: 1, length: 2 };

export const isLatency = ({ type, isInput, designation, traits }: Port): boolean =>
  type === 'control' &&
  !isInput &&
  (designation === 'latency' || traits.includes('reportsLatency'));

import type { LoadedPlugin } from '../plugin-runtime/loaded-plugin.js';

/** Advice by check name, for a foreign format. It replaces the advice about the filter contract. */
export type Advice = Readonly<Record<string, string>>;

const COMMON: Advice = {
  silence:
    'That is fine for a generator, or an echo that the end of the music cuts off. Otherwise look for an offset, or a division by a level of 0.',
  'block splits':
    'That is fine for random noise. Otherwise keep state for each channel, and advance it per sample, not per block.',
  latency: 'This format cannot declare a delay, so the player cannot compensate for it.',
  notes: 'Each note must start with its note-on, and die away after its note-off.',
  speed: 'Compute coefficients when a parameter changes, not for each sample.',
};

const LUA: Advice = {
  ...COMMON,
  'block sizes': 'A block has 1 to 512 samples: in lcProcess, loop to numSamples.',
  parameters: 'Read the parameter again in lcProcess, not only in lcInit.',
  reset: 'VSTForx has no callback for a seek, so a script keeps its state across one.',
};

const LADSPA: Advice = {
  ...COMMON,
  'block sizes': 'run() must take any sample count from 1 up.',
  parameters: 'Read each control port in run(), not only in activate().',
  reset: 'activate() should clear every buffer, phase and counter.',
  latency: 'Report the delay in an output control named latency, unless it is the effect itself.',
};

const LV2: Advice = {
  ...LADSPA,
  latency: 'Report the delay in a port designated lv2:latency, unless it is the effect itself.',
};

const PM123_BLOCKS = 'filter_play_samples must take any len, and pass all its audio on.';

const PM123: Advice = {
  ...COMMON,
  forwarding: PM123_BLOCKS,
  'block sizes': PM123_BLOCKS,
  reset: 'Keep all state in f, and have filter_init clear it.',
};

/** Returns the advice for a plugin's format, which is empty for a chainplay filter. */
export function adviceFor(loaded: LoadedPlugin): Advice {
  const [file = ''] = loaded.files;
  if ('library' in loaded) return 'uri' in loaded ? LV2 : LADSPA;
  if (/\.lua$/i.test(file)) return LUA;
  return /\.(so|dylib)$/i.test(file) || 'isPm123' in loaded.plugin ? PM123 : {};
}

import { checkedFilters, type SavedFilter } from '../chain-editor/preset.js';
import { changedMixing, DEFAULT_MIXING } from '../input/mixing.js';
import type { Engine } from '../player/engine.js';
import type { PlayerOptions } from '../player/index.js';
import { REPEAT_MODES, type Repeat } from '../queue/queue.js';
import { inRange, isRecord, oneOf } from '../system/checks.js';
import { UsageError } from '../system/errors.js';
import type { ReplayGainMode } from '../tags/replay-gain.js';

/** What a player keeps from one run to the next, besides its queue. */
export interface Settings {
  volume: number;
  shuffle: boolean;
  repeat: Repeat;
  crossfadeSeconds: number;
  replayGain: ReplayGainMode;
  preampDb: number;
  chain: { enabled: boolean; filters: SavedFilter[] };
}

export type Setting = keyof Settings;

/** The options that hold for as long as a player runs. */
export const FIXED_OPTIONS = ['output', 'bufferMs', 'decoders', 'sampleRate', 'midiIn'] as const;
export type FixedOptions = Pick<PlayerOptions, (typeof FIXED_OPTIONS)[number]>;

export const DEFAULT_SETTINGS: Settings = {
  volume: 100,
  shuffle: false,
  repeat: 'off',
  ...DEFAULT_MIXING,
  chain: { enabled: true, filters: [] },
};

/** `base` with what `given` has of the settings, checked. */
export function changedSettings(base: Settings, given: unknown): Settings {
  if (!isRecord(given)) throw new UsageError('its settings are not an object');
  const {
    volume = base.volume,
    shuffle = base.shuffle,
    repeat = base.repeat,
    chain = base.chain,
  }: Partial<Settings> = given;
  const { crossfadeSeconds, replayGain, preampDb } = changedMixing(base, given);
  return {
    volume: inRange('the volume', volume, 0, 100),
    shuffle: Boolean(shuffle),
    repeat: oneOf('repeat', repeat, REPEAT_MODES),
    ...{ crossfadeSeconds, replayGain, preampDb },
    chain: { enabled: chain?.enabled !== false, filters: checkedFilters(chain?.filters) },
  };
}

/** The settings that `options` take the place of. */
export function overriddenBy(options: PlayerOptions): Setting[] {
  const { preset, instrument, filters = [], links = [] } = options;
  const texts = [preset ?? [], instrument ?? [], filters, links].flat();
  if (![filters, links].every(Array.isArray) || texts.some((text) => typeof text !== 'string')) {
    throw new UsageError('a preset and an instrument are text; filters and links, arrays of text');
  }
  const hasChain = texts.length > 0;
  const given: Record<string, unknown> = { ...options, chain: hasChain || undefined };
  return (Object.keys(DEFAULT_SETTINGS) as Setting[]).filter((key) => given[key] !== undefined);
}

export function settingsOf({ volume, queue, chain, parts }: Engine): Settings {
  const { crossfadeSeconds, replayGain, preampDb } = parts.mixing;
  const { shuffle, repeat } = queue;
  const filters = chain.save(false);
  return {
    volume,
    shuffle,
    repeat,
    crossfadeSeconds,
    replayGain,
    preampDb,
    chain: { enabled: chain.isEnabled, filters },
  };
}

/** Applies all but the chain. */
export function applyModes(engine: Engine, settings: Settings): void {
  engine.setVolume(settings.volume);
  engine.setMixing(settings);
  engine.queue.setRepeat(settings.repeat);
  engine.queue.setShuffle(settings.shuffle);
}

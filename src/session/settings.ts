import type { SavedChain } from '../chain-editor/history.js';
import { checkedFilters } from '../chain-editor/preset.js';
import type { Engine } from '../player/engine.js';
import type { PlayerOptions } from '../player/index.js';
import { checkedSettings, INITIAL_SETTINGS, type Settings } from '../settings/settings.js';
import { isRecord } from '../system/checks.js';
import { UsageError } from '../system/errors.js';
import type { MpdAddress } from '../system/mpd-settings.js';

/** What a player keeps from one run to the next, besides its queue and position. */
export interface StoredSettings extends Settings {
  chain: SavedChain;
}

/** The options that cannot change while a player runs. */
export const FIXED_OPTIONS = [
  'output',
  'bufferMs',
  'decoders',
  'sampleRate',
  'midiIn',
  'mpd',
] as const;
/** The values of the options that cannot change while a player runs. */
export type FixedOptions = Pick<
  PlayerOptions & { mpd?: MpdAddress },
  (typeof FIXED_OPTIONS)[number]
>;

/** What a player starts with when nothing has been saved. */
export const DEFAULT_SETTINGS: StoredSettings = {
  ...INITIAL_SETTINGS,
  chain: { enabled: true, filters: [] },
};

/** Returns `base` with the settings that `given` defines. Throws when one of them is invalid. */
export function changedSettings(base: StoredSettings, given: unknown): StoredSettings {
  if (!isRecord(given)) throw new UsageError('its settings are not an object');
  const { chain = base.chain }: Partial<StoredSettings> = given;
  return {
    ...base,
    ...checkedSettings(given),
    chain: { enabled: chain?.enabled !== false, filters: checkedFilters(chain?.filters) },
  };
}

/** Whether `options` name a preset, instrument, filter or link, and so override the saved chain. */
export function overridesChain(options: PlayerOptions): boolean {
  const { preset, instrument, filters = [], links = [] } = options;
  const texts = [preset ?? [], instrument ?? [], filters, links].flat();
  if (![filters, links].every(Array.isArray) || texts.some((text) => typeof text !== 'string')) {
    throw new UsageError(
      'preset and instrument must be text, and filters and links must be arrays of text',
    );
  }
  return texts.length > 0;
}

/** Returns the running chain in its saved form. This asks each filter for its state. */
export function savedChainOf({ chain }: Engine): SavedChain {
  return { enabled: chain.isEnabled, filters: chain.save(false) };
}

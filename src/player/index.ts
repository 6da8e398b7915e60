import type { Audio, RenderInput, RenderOptions } from '../render/api.js';
import {
  checkedOptions,
  PLAYER_OPTIONS,
  type PlayerOptions,
  SOUND_OPTIONS,
} from '../settings/options.js';
import type { Player } from './api.js';
import { Engine } from './engine.js';

export type { FilterChain } from '../chain-editor/api.js';
export type { FilterStatus, ParamStatus } from '../chain-editor/status.js';
export type { Mixing } from '../input/mixing.js';
export type { PlayQueue } from '../queue/api.js';
export type { QueueEntry } from '../queue/item-tags.js';
export type { Audio, RenderOptions } from '../render/api.js';
export type { PlayerOptions } from '../settings/options.js';
export type { Fault, LogLine } from '../system/report.js';
export type { TrackDetails } from '../tags/entry-tags.js';
export type { Chapter } from '../tags/tags.js';
export type { Player, State, Track } from './api.js';

/** Creates a stopped player. Rejects when an option names something unknown or is out of range. */
export async function createPlayer(options: PlayerOptions = {}): Promise<Player> {
  return Engine.create(checkedOptions('createPlayer', options, PLAYER_OPTIONS));
}

/**
 * Plays files or samples through a chain as fast as possible, and resolves to the sound that comes
 * out, with latency removed and tails included. Rejects if a filter or an input fails.
 *
 * @example
 * const { samples } = await render(Float32Array.of(1, 0, 0), { filters: [myFilter] });
 */
export async function render(input: RenderInput, options: RenderOptions = {}): Promise<Audio> {
  const checked = checkedOptions('render', options, SOUND_OPTIONS);
  return (await import('../render/render-samples.js')).renderSamples(input, checked);
}

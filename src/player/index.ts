import type { Player, PlayerOptions } from './api.js';
import { Engine } from './engine.js';

export type { FilterChain } from '../chain-editor/api.js';
export type { FilterStatus, ParamStatus } from '../chain-editor/status.js';
export type { Mixing } from '../input/mixing.js';
export type { PlayQueue } from '../queue/api.js';
export type { QueueEntry } from '../queue/item-tags.js';
export type { Fault, LogLine } from '../system/report.js';
export type { TrackDetails } from '../tags/entry-tags.js';
export type { Chapter } from '../tags/tags.js';
export type { Player, PlayerOptions, State, Track } from './api.js';

/** Creates a stopped player. Rejects when an option names something unknown or is out of range. */
export function createPlayer(options: PlayerOptions = {}): Promise<Player> {
  return Engine.create(options);
}

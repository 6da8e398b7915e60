import type { Player, PlayerOptions } from './api.js';
import { Engine } from './engine.js';

export type { Fault, LogLine } from '../system/report.js';
export type { Player, PlayerOptions, PlayQueue, State, Track } from './api.js';
export type { QueueEntry } from './item-tags.js';
export type { Mixing } from './mixing.js';
export type { FilterChain } from './rack/api.js';
export type { FilterStatus, ParamStatus } from './rack/status.js';

/** Makes a stopped player. Rejects when an option names something unknown or out of range. */
export function createPlayer(options: PlayerOptions = {}): Promise<Player> {
  return Engine.create(options);
}

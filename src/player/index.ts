import type { Player, PlayerOptions } from './api.js';
import { Engine } from './engine.js';

export type { Fault, LogLine } from '../system/report.js';
export type { Player, PlayerOptions, State, Track } from './api.js';

/** Makes a stopped player. Rejects when an option names something unknown or out of range. */
export function createPlayer(options: PlayerOptions = {}): Promise<Player> {
  return Engine.create(options);
}

import type { Engine } from '../player/engine.js';
import type { FilterStatus, State, Track } from '../player/index.js';
import type { Format } from '../plugin/index.js';
import type { Repeat } from '../queue/queue.js';
import type { ReplayGainMode } from '../tags/replay-gain.js';

/** The reply to `status`: everything that a status bar or a screen shows. Times are in seconds. */
export interface Status {
  state: State;
  position: number;
  duration: number | null;
  track: Track | null;
  volume: number;
  /** How often the device has run out of audio. */
  underruns: number;
  chain: FilterStatus[];
  chainEnabled: boolean;
  /** The current track's index in the queue, from 0. It is kept while the player is stopped. */
  index: number | null;
  queueLength: number;
  shuffle: boolean;
  repeat: Repeat;
  crossfade: number;
  replayGain: ReplayGainMode;
  preamp: number;
  /** `format` is null while the device is closed. `fault` is the reason why it was lost. */
  output: { name: string; format: Format | null; fault: string | null };
  pid: number;
}

/** Takes a snapshot of the player's state. */
export function statusOf(engine: Engine): Status {
  const { position, queue, chain, order, output } = engine;
  const settings = engine.settings.value;
  const track = engine.track$.value ?? null;
  return {
    state: engine.state$.value,
    position,
    duration: track?.duration ?? null,
    track,
    volume: settings.volume,
    underruns: output.underruns,
    chain: chain.list(),
    chainEnabled: chain.isEnabled,
    index: order.currentIndex ?? null,
    queueLength: queue.length,
    shuffle: settings.shuffle,
    repeat: settings.repeat,
    crossfade: settings.crossfadeSeconds,
    replayGain: settings.replayGain,
    preamp: settings.preampDb,
    output: {
      name: output.name,
      format: output.format ?? null,
      fault: output.failure?.message ?? null,
    },
    pid: process.pid,
  };
}

import type { Engine } from '../player/engine.js';
import type { FilterStatus, State, Track } from '../player/index.js';
import type { Format } from '../plugin/index.js';
import type { Repeat } from '../queue/queue.js';
import type { ReplayGainMode } from '../tags/replay-gain.js';

/** All that a status bar or a screen shows. Times are in seconds. */
export interface Status {
  state: State;
  position: number;
  duration: number | null;
  track: Track | null;
  volume: number;
  /** How often the device has run dry. */
  underruns: number;
  chain: FilterStatus[];
  chainEnabled: boolean;
  /** The current track's place in the queue, from 0; also while stopped. */
  index: number | null;
  queueLength: number;
  shuffle: boolean;
  repeat: Repeat;
  crossfade: number;
  replayGain: ReplayGainMode;
  preamp: number;
  /** `format` is null while the device is closed; `fault` says why it is gone. */
  output: { name: string; format: Format | null; fault: string | null };
  pid: number;
}

export function statusOf(engine: Engine): Status {
  // First, since looking at the position may show that the next track has begun.
  const { position } = engine;
  const { queue, chain, order } = engine;
  const { outputBuffer, mixing } = engine.parts;
  const track = engine.track$.value ?? null;
  return {
    state: engine.state$.value,
    position,
    duration: track?.duration ?? null,
    track,
    volume: engine.volume,
    underruns: outputBuffer.underruns,
    chain: chain.list(),
    chainEnabled: chain.isEnabled,
    index: order.currentIndex ?? null,
    queueLength: queue.length,
    shuffle: queue.shuffle,
    repeat: queue.repeat,
    crossfade: mixing.crossfadeSeconds,
    replayGain: mixing.replayGain,
    preamp: mixing.preampDb,
    output: {
      name: outputBuffer.name,
      format: outputBuffer.device?.format ?? null,
      fault: outputBuffer.failure?.message ?? null,
    },
    pid: process.pid,
  };
}

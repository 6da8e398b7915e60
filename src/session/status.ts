import type { CompareStatus } from '../chain-editor/compare/comparison.js';
import type { Engine } from '../player/engine.js';
import type { FilterStatus, State, Track } from '../player/index.js';
import type { Format } from '../plugin/index.js';
import type { Repeat } from '../queue/queue.js';
import type { ReplayGainMode } from '../tags/replay-gain.js';
import type { Tags } from '../tags/tags.js';
import { alterationsOf } from './alterations.js';
import type { DevicePresets } from './device-presets.js';
import type { SleepTimer } from './sleep-timer.js';

/** The reply to `status`: everything that a status bar or a screen shows. Times are in seconds. */
export interface Status {
  state: State;
  position: number;
  duration: number | null;
  track: Track | null;
  volume: number;
  /** Whether the sound is off. `volume` is what it returns to. */
  muted: boolean;
  stopAfter: boolean;
  /** The time until the sleep timer pauses playback. */
  sleep: number | null;
  /** The A–B loop. `end` is null while only its start is marked. */
  loop: { start: number; end: number | null } | null;
  /** How often the device has run out of audio. */
  underruns: number;
  /** The cut in dB that would have stopped the output clipping in the last few seconds, if it did. */
  clipDb: number | null;
  chain: FilterStatus[];
  chainEnabled: boolean;
  /** True while the chain came from flags, and will not be saved until `chain.keep`. */
  chainTemporary: boolean;
  compare: CompareStatus | null;
  /** The current track's index in the queue, from 0. It is kept while the player is stopped. */
  index: number | null;
  /** The current track's row, from 1, and its id. Both are kept while the player is stopped. */
  row: number | null;
  id: number | null;
  /** What the file of `track` says of itself. `track` has what its playlist overrides. */
  tags: Omit<Tags, 'chapters'>;
  queueLength: number;
  /** Whether tracks or albums are shuffled. */
  shuffle: boolean;
  shuffleAlbums: boolean;
  repeat: Repeat;
  crossfade: number;
  replayGain: ReplayGainMode;
  preamp: number;
  /** `format` is null while the device is closed. `fault` is the reason why it was lost. */
  output: { name: string; format: Format | null; fault: string | null };
  /** The id of the device that is playing, if the output names it. */
  device: string | null;
  /** The preset that is bound to the device. */
  boundPreset: string | null;
  /** Whether the output gets the decoder's samples unchanged. Null without a track or a device. */
  bitExact: boolean | null;
  /** The reasons why the output is not bit-exact, such as `volume 80%`. */
  alterations: string[];
  pid: number;
}

interface Sources {
  engine: Engine;
  sleep: SleepTimer;
  devicePresets: DevicePresets;
}

/** Takes a snapshot of the player's state. */
export function statusOf({ engine, sleep, devicePresets }: Sources): Status {
  const { position, queue, chain, order, output } = engine;
  const settings = engine.settings.value;
  const track = engine.track$.value ?? null;
  const index = order.currentIndex ?? null;
  const item = order.current?.item;
  const { chapters, ...tags } = (track?.id === item?.id && item?.tags) || {};
  const alterations = alterationsOf(engine);
  return {
    state: engine.state$.value,
    position,
    duration: track?.duration ?? null,
    track,
    volume: settings.volume,
    muted: settings.muted,
    stopAfter: engine.modes.stopsAfterTrack,
    sleep: sleep.remainingSeconds ?? null,
    loop: engine.modes.loopStatus,
    underruns: output.underruns,
    clipDb: engine.clipDb$.value,
    chain: chain.list(),
    chainEnabled: chain.isEnabled,
    chainTemporary: chain.setAside !== undefined,
    compare: chain.compareStatus ?? null,
    index,
    row: index === null ? null : index + 1,
    id: item?.id ?? null,
    tags,
    queueLength: queue.length,
    shuffle: settings.shuffle,
    shuffleAlbums: order.byAlbum,
    repeat: settings.repeat,
    crossfade: settings.crossfadeSeconds,
    replayGain: settings.replayGain,
    preamp: settings.preampDb,
    output: {
      name: output.name,
      format: output.format ?? null,
      fault: output.failure?.message ?? null,
    },
    device: engine.device$.value?.id || null,
    boundPreset: devicePresets.preset ?? null,
    bitExact: alterations ? alterations.length === 0 : null,
    alterations: alterations ?? [],
    pid: process.pid,
  };
}

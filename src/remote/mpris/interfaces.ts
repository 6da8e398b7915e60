import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Engine } from '../../player/engine.js';
import { REPEAT_MODES } from '../../queue/queue.js';
import { causeOf, UsageError } from '../../system/errors.js';
import { unescapePath } from '../../system/file-names.js';
import { stat } from '../../system/file-system.js';
import type { Dispatch } from '../handlers.js';
import { constant, type Members } from './members.js';
import { microseconds, shownTrack, trackIdOf } from './metadata.js';
import { ratesOf, tempoFilters } from './rate.js';

const STATUSES = { playing: 'Playing', paused: 'Paused', stopped: 'Stopped' };
const LOOPS = { off: 'None', one: 'Track', all: 'Playlist' };
const MIME_TYPES = [
  ...['aac', 'flac', 'mp4', 'mpeg', 'ogg', 'opus', 'wav', 'webm', 'x-aiff', 'x-ape', 'x-matroska'],
  ...['x-mpegurl', 'x-ms-wma', 'x-scpls', 'x-wavpack'],
]
  .map((type) => `audio/${type}`)
  .concat('application/x-cue', 'application/xspf+xml');

/** Declares the `org.mpris.MediaPlayer2` interface. */
export function rootMembers(dispatch: Dispatch): Members {
  return {
    name: 'org.mpris.MediaPlayer2',
    properties: {
      Identity: constant('s', 'chainplay'),
      CanQuit: constant('b', true),
      CanRaise: constant('b', false),
      CanSetFullscreen: constant('b', false),
      Fullscreen: { ...constant('b', false), set() {} },
      HasTrackList: constant('b', false),
      SupportedUriSchemes: constant('as', ['file', 'http', 'https']),
      SupportedMimeTypes: constant('as', MIME_TYPES),
    },
    methods: { Raise: { call() {} }, Quit: { call: () => dispatch('quit') } },
  };
}

async function inputAt(uri: string): Promise<string> {
  if (/^https?:\/\//i.test(uri)) return uri;
  try {
    const path = isAbsolute(uri) ? uri : unescapePath(fileURLToPath(uri.replaceAll('%', '%25')));
    await stat(path);
    return path;
  } catch (error) {
    throw new UsageError(`cannot open ${uri}: ${causeOf(error)}`);
  }
}

interface PlayerContext {
  engine: Engine;
  dispatch: Dispatch;
  metadata(): unknown;
  /** Receives the failure of a command that a property setter sent, since a setter cannot wait. */
  onError(error: unknown): void;
}

/** Declares the `org.mpris.MediaPlayer2.Player` interface. */
export function playerMembers({ engine, dispatch, metadata, onError }: PlayerContext): Members {
  const { order, queue, settings, state$, track$ } = engine;
  const send = (...command: Parameters<Dispatch>): void => void dispatch(...command).catch(onError);
  const booleanProperty = (get: () => boolean): Members['properties'][string] => ({
    signature: 'b',
    get,
  });
  const hasTracks = (): boolean => queue.length > 0;
  const canSeek = (): boolean => Boolean(track$.value && !track$.value.isLive);
  const canGoNext = (): boolean =>
    order.current && settings.value.repeat !== 'all'
      ? Boolean(order.after(order.current))
      : hasTracks();
  const isPastEnd = (seconds: number): boolean => seconds > (track$.value?.duration ?? Infinity);

  function setLoop(status: string): void {
    const mode = REPEAT_MODES.find((each) => LOOPS[each] === status);
    if (!mode) throw new UsageError('LoopStatus is None, Track or Playlist');
    send('repeat', { mode });
  }

  function setVolume(volume: number): void {
    if (Number.isNaN(volume)) throw new UsageError('Volume is a number from 0 to 1');
    // Rounded, so that 0.57 is not saved as 56.99999999999999.
    send('volume', { percent: Math.round(1e4 * Math.min(1, Math.max(0, volume))) / 100 });
  }

  function setRate(rate: number): void {
    if (Number.isNaN(rate)) throw new UsageError('Rate is a number');
    const [tempo] = tempoFilters(engine);
    if (rate === 0) send('pause');
    else if (tempo) {
      const wanted = (tempo.rate * rate) / ratesOf(engine).now;
      const values = { rate: Math.min(tempo.max, Math.max(tempo.min, wanted)) };
      send('chain.set', { id: tempo.id, values });
    }
  }

  /** The specification wants a stopped player to change its track and stay stopped. */
  async function step(direction: 'next' | 'previous'): Promise<void> {
    if (state$.value !== 'stopped') return void (await dispatch(direction));
    const { current } = order;
    if (direction === 'next') order.setCurrent(current ? order.after(current) : order.first());
    else if (current) order.setCurrent(order.before(current) ?? current);
    queue.edits$.next();
  }

  async function seek(offset: bigint): Promise<void> {
    if (!canSeek()) return;
    const seconds = engine.position + Number(offset) / 1e6;
    await (isPastEnd(seconds) ? dispatch('next') : dispatch('seek', { seconds }));
  }

  async function setPosition(trackId: string, position: bigint): Promise<void> {
    const seconds = Number(position) / 1e6;
    const isStale = trackId !== trackIdOf(shownTrack(engine));
    if (!canSeek() || isStale || seconds < 0 || isPastEnd(seconds)) return;
    await dispatch('seek', { seconds });
  }

  return {
    name: 'org.mpris.MediaPlayer2.Player',
    properties: {
      PlaybackStatus: { signature: 's', get: () => STATUSES[state$.value] },
      LoopStatus: { signature: 's', get: () => LOOPS[settings.value.repeat], set: setLoop },
      Shuffle: {
        ...booleanProperty(() => settings.value.shuffle),
        set: (on: boolean) => send('shuffle', { on }),
      },
      Volume: {
        signature: 'd',
        get: () => Math.round(100 * settings.value.volume) / 1e4,
        set: setVolume,
      },
      Metadata: { signature: 'a{sv}', get: metadata },
      Position: { signature: 'x', get: () => microseconds(engine.position) },
      Rate: { signature: 'd', get: () => ratesOf(engine).now, set: setRate },
      MinimumRate: { signature: 'd', get: () => ratesOf(engine).least },
      MaximumRate: { signature: 'd', get: () => ratesOf(engine).most },
      CanGoNext: booleanProperty(canGoNext),
      CanGoPrevious: booleanProperty(() => Boolean(order.current)),
      CanPlay: booleanProperty(hasTracks),
      CanPause: booleanProperty(hasTracks),
      CanSeek: booleanProperty(canSeek),
      CanControl: constant('b', true),
    },
    methods: {
      Play: { call: () => hasTracks() && dispatch('play') },
      Pause: { call: () => dispatch('pause') },
      PlayPause: { call: () => hasTracks() && dispatch('toggle') },
      Stop: { call: () => dispatch('stop') },
      Next: { call: () => canGoNext() && step('next') },
      Previous: { call: () => step('previous') },
      Seek: { inSignature: 'x', call: seek },
      SetPosition: { inSignature: 'ox', call: setPosition },
      OpenUri: {
        inSignature: 's',
        call: async (uri: string) => dispatch('queue.play', { inputs: [await inputAt(uri)] }),
      },
    },
    signals: { Seeked: 'x' },
  };
}

import {
  auditTime,
  combineLatest,
  defer,
  distinctUntilChanged,
  EMPTY,
  interval,
  map,
  merge,
  Observable,
  of,
  switchMap,
} from 'rxjs';
import type { LibraryStatus } from '../library/service/methods.js';
import type { Meters } from '../output/meters.js';
import type { Fault, FilterStatus, LogLine, State, Track } from '../player/index.js';
import type { Session } from '../session/session.js';
import type { Status } from '../session/status.js';
import type { RatedTrack } from '../session/user-data.js';

const METER_MS = 50;
/** A linked value must move smoothly, but loads and meters would be unreadable at that rate. */
const CHAIN_METER_MS = { linked: 80, plain: 240 };
/** Changes within this time, such as those of one command, are sent as one status. */
const COALESCE_MS = 4;

/**
 * The streams that a client can subscribe to, with the type of their events. All but `seeked`,
 * `chainMeters`, `ratings` and `listens` start with the current value, or with the recent ones.
 */
export interface Streams {
  /** Sent after every change, except when only the position has advanced. */
  status: Status;
  state: State;
  /** Sent ten times a second while playing, and after a jump. */
  position: number;
  /** The new position, sent after a seek. */
  seeked: number;
  track: Track | null;
  chain: FilterStatus[];
  /**
   * The filters with their current loads, meters and linked values. It is sent several times a
   * second while those can change.
   */
  chainMeters: FilterStatus[];
  /** Sent after each edit of the queue, and as tags arrive. */
  queue: { revision: number; length: number };
  /** Sent twenty times a second while playing, and once as null when playback pauses or stops. */
  meters: Meters | null;
  faults: Omit<Fault, 'error'>;
  log: LogLine;
  /** Sent when the tracks, the folders or a scan's progress change. It starts the library. */
  library: LibraryStatus;
  /** A growing number, sent after a command has changed any named playlist. */
  playlists: number;
  /** A track, sent when it has been rated. */
  ratings: RatedTrack;
  /** A track, sent when it has been heard for long enough to enter the history. */
  listens: Track;
}

/** The name of a stream. */
export type Stream = keyof Streams;

/** Returns the period of the `chainMeters` stream, or undefined while none of its values change. */
function chainMeterMs(state: State, filters: FilterStatus[]): number | undefined {
  const hasLinks = filters.some(({ links }) => Object.keys(links).length > 0);
  // Live MIDI moves a linked value even while no track plays.
  if (state !== 'playing') return hasLinks ? CHAIN_METER_MS.plain : undefined;
  if (filters.length === 0) return undefined;
  return hasLinks ? CHAIN_METER_MS.linked : CHAIN_METER_MS.plain;
}

/** Builds a session's streams. A stream does no work until it has a subscriber. */
export function streamsOf(session: Session): {
  [S in Stream]: Observable<Streams[S]>;
} {
  const { engine, changed$ } = session;
  const measured$ = interval(METER_MS).pipe(map(() => engine.measure() ?? null));
  const shortBuffer$ = new Observable<never>(() => engine.holdBufferShort());
  return {
    status: merge(changed$, engine.clipDb$).pipe(
      auditTime(COALESCE_MS),
      map(() => session.status()),
    ),
    state: engine.state$,
    position: engine.position$,
    seeked: engine.jumps$,
    track: engine.track$.pipe(map((track) => track ?? null)),
    chain: engine.chain$,
    chainMeters: combineLatest([engine.state$, engine.chain$], chainMeterMs).pipe(
      distinctUntilChanged(),
      switchMap((periodMs) => (periodMs ? merge(shortBuffer$, interval(periodMs)) : EMPTY)),
      map(() => engine.chain.list()),
    ),
    queue: engine.queue.changes$.pipe(
      map((revision) => ({ revision, length: engine.queue.length })),
    ),
    meters: engine.state$.pipe(switchMap((state) => (state === 'playing' ? measured$ : of(null)))),
    faults: engine.faults$.pipe(map(({ kind, subject, message }) => ({ kind, subject, message }))),
    log: engine.log$,
    library: defer(() => session.library()).pipe(switchMap(({ status$ }) => status$)),
    playlists: defer(() => session.userData()).pipe(
      switchMap(({ playlists }) => playlists.changes$),
    ),
    ratings: defer(() => session.userData()).pipe(switchMap(({ ratings$ }) => ratings$)),
    listens: session.listening.listens$.pipe(map(({ track }) => track)),
  };
}

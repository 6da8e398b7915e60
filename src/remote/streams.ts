import { auditTime, interval, map, type Observable, of, switchMap } from 'rxjs';
import type { Meters } from '../output/meters.js';
import type { Fault, FilterStatus, LogLine, State, Track } from '../player/index.js';
import type { Session } from '../session/session.js';
import { type Status, statusOf } from '../session/status.js';

const METER_MS = 50;
/** Gathers the several changes of one command into one status. */
const GATHER_MS = 4;

/** What can be subscribed to. All but `seeked` start with the current value, or the recent ones. */
export interface Streams {
  /** After every change but that of the position. */
  status: Status;
  state: State;
  /** Ten times a second while playing, and after a jump. */
  position: number;
  /** The position after a seek. */
  seeked: number;
  track: Track | null;
  chain: FilterStatus[];
  /** After each edit, and as tags arrive. */
  queue: { revision: number; length: number };
  /** Twenty times a second while playing, and null once when that stops. */
  meters: Meters | null;
  faults: Omit<Fault, 'error'>;
  log: LogLine;
}

export type Stream = keyof Streams;

export function streamsOf({ engine, changed$ }: Session): {
  [S in Stream]: Observable<Streams[S]>;
} {
  const measured$ = interval(METER_MS).pipe(map(() => engine.parts.meters.measure() ?? null));
  return {
    status: changed$.pipe(
      auditTime(GATHER_MS),
      map(() => statusOf(engine)),
    ),
    state: engine.state$,
    position: engine.position$,
    seeked: engine.jumps$,
    track: engine.track$.pipe(map((track) => track ?? null)),
    chain: engine.chain$,
    queue: engine.queue.changes$.pipe(
      map((revision) => ({ revision, length: engine.queue.length })),
    ),
    meters: engine.state$.pipe(switchMap((state) => (state === 'playing' ? measured$ : of(null)))),
    faults: engine.faults$.pipe(map(({ kind, subject, message }) => ({ kind, subject, message }))),
    log: engine.log$,
  };
}

import { defer, map, merge, type Observable, switchMap } from 'rxjs';
import type { Session } from '../../../session/session.js';
import type { Subsystem } from '../context.js';

/** Emits the subsystem of each change in the engine, whoever made it. */
export function changesOf(session: Session): Observable<Subsystem> {
  const as = (subsystem: Subsystem, source$: Observable<unknown>): Observable<Subsystem> =>
    source$.pipe(map(() => subsystem));
  const userData$ = defer(() => session.userData());
  return merge(
    as('playlist', session.engine.queue.edits$),
    as('stored_playlist', userData$.pipe(switchMap(({ playlists }) => playlists.changes$))),
    as('sticker', userData$.pipe(switchMap(({ ratings$ }) => ratings$))),
  );
}

import { defer, distinctUntilChanged, map, merge, type Observable, skip, switchMap } from 'rxjs';
import type { Session } from '../../../session/session.js';
import type { Subsystem } from '../context.js';
import type { PlaybackOptions } from './options.js';

/** Emits the subsystem of each change in the engine, whoever made it. */
export function changesOf(session: Session, options: PlaybackOptions): Observable<Subsystem> {
  const { state$, track$, jumps$, chain$, queue, settings, order, chain } = session.engine;
  const as = (subsystem: Subsystem, source$: Observable<unknown>): Observable<Subsystem> =>
    source$.pipe(map(() => subsystem));
  const changed$ = merge(session.changed$, options.changes$);
  /** Emits whenever one of the values has become different. */
  const watch = (values: () => unknown[], source$ = changed$): Observable<unknown> =>
    source$.pipe(
      map(() => JSON.stringify(values())),
      distinctUntilChanged(),
      skip(1),
    );
  const userData$ = defer(() => session.userData());
  const liveTitle = (): unknown => (track$.value?.isLive ? track$.value.title : undefined);
  const optionValues = (): unknown[] => {
    const { shuffle, crossfadeSeconds, replayGain } = settings.value;
    const { repeats, single, consumes } = options;
    return [shuffle, crossfadeSeconds, replayGain, repeats, single, consumes];
  };
  const outputValues = (): unknown[] => [
    settings.value.muted,
    chain.isEnabled,
    chain$.value.map(({ id }) => id),
  ];
  const playerValues = (): unknown[] => [
    state$.value,
    order.current?.item.id,
    track$.value?.serial,
    liveTitle(),
  ];
  return merge(
    as(
      'playlist',
      merge(
        queue.edits$,
        watch(() => [liveTitle()]),
      ),
    ),
    as('player', merge(jumps$, watch(playerValues))),
    as(
      'mixer',
      watch(() => [settings.value.volume]),
    ),
    as('options', watch(optionValues)),
    as('output', watch(outputValues)),
    as(
      'stored_playlist',
      userData$.pipe(
        switchMap(({ playlists }) => playlists.changes$),
        skip(1),
      ),
    ),
    as('sticker', userData$.pipe(switchMap(({ ratings$ }) => ratings$))),
  );
}

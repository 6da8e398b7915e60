import { isDeepStrictEqual } from 'node:util';
import {
  auditTime,
  distinctUntilChanged,
  map,
  merge,
  Subscription,
  startWith,
  switchMap,
} from 'rxjs';
import type { Session } from '../../session/session.js';
import { dispatcherFor } from '../handlers.js';
import type { BusSocket } from '../mpris.js';
import { artOf } from './art.js';
import { connectBus, dbus } from './bus.js';
import { playerMembers, rootMembers } from './interfaces.js';
import { interfaceOf } from './members.js';
import { metadataOf, microseconds, shownTrack } from './metadata.js';

const NAME = 'org.mpris.MediaPlayer2.chainplay';
const PATH = '/org/mpris/MediaPlayer2';
/** Changes within this time, such as those of one command, are sent as one signal. */
const COALESCE_MS = 4;

/**
 * Exports the player on a bus, and resolves when the player closes or the bus is lost. It rejects
 * if it cannot connect.
 */
export async function serve(
  session: Session,
  socket: BusSocket,
  onError: (error: unknown) => void,
): Promise<void> {
  const { engine, changed$ } = session;
  const subscriptions = new Subscription();
  const onLoss = (error: unknown): void => {
    if (!subscriptions.closed) onError(error);
    subscriptions.unsubscribe();
  };
  const bus = await connectBus(socket, onLoss);
  subscriptions.add(() => bus.disconnect());
  const ended = new Promise<void>((resolve) => subscriptions.add(() => resolve()));

  let cover: { of?: string; path?: string } = {};
  const dispatch = dispatcherFor(session);
  const metadata = (): unknown => {
    const track = shownTrack(engine);
    return metadataOf(track, cover.of === track?.path ? cover.path : undefined);
  };
  const members = playerMembers({ engine, dispatch, metadata, onError });
  const player = interfaceOf(members);
  bus.export(PATH, interfaceOf(rootMembers(dispatch)));
  bus.export(PATH, player);

  // Clients work out the position from the status and from Seeked.
  const watched = Object.entries(members.properties).filter(([name]) => name !== 'Position');
  const lastSent = new Map(watched.map(([name, { get }]) => [name, get()]));
  function emitChanges(): void {
    const changes = watched
      .map(([name, { get }]) => [name, get()] as const)
      .filter(([name, value]) => !isDeepStrictEqual(value, lastSent.get(name)));
    for (const [name, value] of changes) lastSent.set(name, value);
    if (changes.length === 0) return;
    dbus.interface.Interface.emitPropertiesChanged(player, Object.fromEntries(changes));
  }

  function seeked(seconds: number): void {
    bus.send(dbus.Message.newSignal(PATH, members.name, 'Seeked', 'x', [microseconds(seconds)]));
  }

  const cover$ = changed$.pipe(
    startWith(undefined),
    map(() => shownTrack(engine)?.path),
    distinctUntilChanged(),
    switchMap((of) => artOf(of, onError).pipe(map((path) => ({ of, path })))),
    map((found) => {
      cover = found;
    }),
  );
  let last = engine.track$.value;
  const emitted$ = merge(changed$, cover$).pipe(auditTime(COALESCE_MS), map(emitChanges));
  subscriptions.add(emitted$.subscribe({ error: onLoss }));
  subscriptions.add(engine.jumps$.subscribe(seeked));
  subscriptions.add(
    engine.track$.subscribe({
      next(track) {
        // A track that starts over changes no property, so clients need a Seeked signal.
        if (track && track.id === last?.id && track.serial !== last.serial) {
          queueMicrotask(() => seeked(engine.position));
        }
        last = track;
      },
      complete: () => subscriptions.unsubscribe(),
    }),
  );

  for (const name of [NAME, `${NAME}.instance${process.pid}`]) {
    const reply = await bus.requestName(name, dbus.NameFlag.DO_NOT_QUEUE).catch(onLoss);
    if (subscriptions.closed || reply === dbus.RequestNameReply.PRIMARY_OWNER) break;
  }
  await ended;
}

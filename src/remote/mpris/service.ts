import { isDeepStrictEqual } from 'node:util';
import { auditTime, distinctUntilChanged, map, merge, Subscription, switchMap } from 'rxjs';
import type { Session } from '../../session/session.js';
import { coverFiles } from '../../tags/covers.js';
import { isUrl } from '../../tags/entry.js';
import { dispatcherFor } from '../handlers.js';
import type { BusSocket } from '../mpris.js';
import { connectBus, dbus } from './bus.js';
import { playerMembers, rootMembers } from './interfaces.js';
import { interfaceOf } from './members.js';
import { metadataOf, microseconds, shownTrack } from './metadata.js';

const NAME = 'org.mpris.MediaPlayer2.chainplay';
const PATH = '/org/mpris/MediaPlayer2';
/** Gathers the several changes of one command into one signal. */
const GATHER_MS = 4;

/** Puts the player on a bus, and resolves once it has a name there. It leaves when either ends. */
export async function serve(
  session: Session,
  socket: BusSocket,
  onError: (error: unknown) => void,
): Promise<void> {
  const { engine, changed$ } = session;
  const following = new Subscription();
  const onLoss = (error: unknown): void => {
    if (!following.closed) onError(error);
    following.unsubscribe();
  };
  const bus = await connectBus(socket, onLoss);
  following.add(() => bus.disconnect());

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
  const told = new Map(watched.map(([name, { get }]) => [name, get()]));
  function announce(): void {
    const changes = watched
      .map(([name, { get }]) => [name, get()] as const)
      .filter(([name, value]) => !isDeepStrictEqual(value, told.get(name)));
    for (const [name, value] of changes) told.set(name, value);
    if (changes.length === 0) return;
    dbus.interface.Interface.emitPropertiesChanged(player, Object.fromEntries(changes));
  }

  function seeked(seconds: number): void {
    bus.send(dbus.Message.newSignal(PATH, members.name, 'Seeked', 'x', [microseconds(seconds)]));
  }

  const cover$ = changed$.pipe(
    map(() => shownTrack(engine)?.path),
    distinctUntilChanged(),
    switchMap(async (of) => ({
      of,
      path: of && !isUrl(of) ? (await coverFiles(of))[0] : undefined,
    })),
    map((found) => {
      cover = found;
    }),
  );
  let last = engine.track$.value;
  const announced$ = merge(changed$, cover$).pipe(auditTime(GATHER_MS), map(announce));
  following.add(announced$.subscribe({ error: onLoss }));
  following.add(engine.jumps$.subscribe(seeked));
  following.add(
    engine.track$.subscribe({
      next(track) {
        // A track that starts over changes no property.
        if (track && track.id === last?.id && track.serial !== last.serial) {
          queueMicrotask(() => seeked(engine.position));
        }
        last = track;
      },
      complete: () => following.unsubscribe(),
    }),
  );

  for (const name of [NAME, `${NAME}.instance${process.pid}`]) {
    const reply = await bus.requestName(name, dbus.NameFlag.DO_NOT_QUEUE).catch(onLoss);
    if (following.closed || reply === dbus.RequestNameReply.PRIMARY_OWNER) return;
  }
}

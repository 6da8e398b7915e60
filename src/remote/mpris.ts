import { existsSync } from 'node:fs';
import { join } from 'node:path';
import {
  delay,
  filter,
  firstValueFrom,
  ignoreElements,
  type Observable,
  of,
  race,
  timer,
} from 'rxjs';
import type { Session } from '../session/session.js';
import { causeOf } from '../system/errors.js';

/** Loading the D-Bus library blocks the thread, so it waits this long after the sound starts. */
const SETTLE_MS = 250;
/** MPRIS starts after this long anyway, so that media keys can stop a slow broadcast. */
const LONGEST_WAIT_MS = 2000;

/** The waits between attempts to rejoin a lost bus double from the first to the longest. */
const REJOIN_MS = { first: 250, longest: 5000 };

/** A Unix socket: its path, or its name in Linux's abstract namespace. */
export interface BusSocket {
  kind: 'path' | 'abstract';
  name: string;
}

/** The session bus's sockets, in the order to try them. */
function busSockets(): BusSocket[] {
  const { DBUS_SESSION_BUS_ADDRESS: addresses, XDG_RUNTIME_DIR: folder } = process.env;
  if (!addresses) {
    const name = folder && join(folder, 'bus');
    return name && existsSync(name) ? [{ kind: 'path', name }] : [];
  }
  return addresses.split(';').flatMap((address) => {
    const [, kind, name] = /^unix:(?:.*,)?(path|abstract)=([^,]+)/.exec(address) ?? [];
    return name ? [{ kind: kind as BusSocket['kind'], name: decodeURIComponent(name) }] : [];
  });
}

/**
 * Serves MPRIS on the session bus, if there is one, until the player closes. It rejoins a bus that
 * restarts. Never rejects.
 */
export async function offerMpris(session: Session): Promise<void> {
  const { track$, state$, log$ } = session.engine;
  const trace = (error: unknown): void =>
    log$.next({ level: 'trace', source: 'mpris', text: causeOf(error) });
  try {
    const sockets = busSockets();
    if (sockets.length === 0) return;
    const heard$: Observable<unknown> =
      state$.value === 'playing' ? track$.pipe(filter(Boolean)) : of(true);
    const ready$ = race(heard$.pipe(delay(SETTLE_MS)), timer(LONGEST_WAIT_MS));
    if ((await firstValueFrom(ready$, { defaultValue: 'closed' })) === 'closed') return;
    const { serve } = await session.engine.runBlocking(() => import('./mpris/service.js'));
    const serveOnAny = async (onRefusal: (error: unknown) => void): Promise<boolean> => {
      for (const socket of sockets) {
        if (await serve(session, socket, trace).then(() => true, onRefusal)) return true;
      }
      return false;
    };
    if (!(await serveOnAny(trace))) return;
    const closed$ = state$.pipe(ignoreElements());
    let waitMs = REJOIN_MS.first;
    while (
      (await firstValueFrom(race(closed$, timer(waitMs)), { defaultValue: 'closed' })) !== 'closed'
    ) {
      const startedMs = performance.now();
      await serveOnAny(() => {});
      const hasLasted = performance.now() - startedMs > REJOIN_MS.longest;
      waitMs = hasLasted ? REJOIN_MS.first : Math.min(2 * waitMs, REJOIN_MS.longest);
    }
  } catch (error) {
    trace(error);
  }
}

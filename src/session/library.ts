import { defer, type Observable, switchMap } from 'rxjs';
import type { LibraryService } from '../library/service/client.js';
import type { LibraryStatus, Wanted } from '../library/service/methods.js';
import type { Engine } from '../player/engine.js';
import type { Entry } from '../tags/entry.js';

const services = new WeakMap<Engine, Promise<LibraryService>>();

/** Returns a player's library. Its code is loaded on first use. */
export function libraryOf(engine: Engine): Promise<LibraryService> {
  const service =
    services.get(engine) ??
    import('../library/service/client.js').then(({ LibraryService }) => {
      const warn = (text: string): void =>
        engine.log$.next({ level: 'warn', source: 'library', text });
      return new LibraryService(warn);
    });
  services.set(engine, service);
  return service;
}

/** Ends the library's process, if the player has started one. */
export async function closeLibrary(engine: Engine): Promise<void> {
  await (await services.get(engine))?.close();
}

export const libraryStatusOf = (engine: Engine): Observable<LibraryStatus> =>
  defer(() => libraryOf(engine)).pipe(switchMap(({ status$ }) => status$));

/** Returns tracks of the library as an input for the queue. Rejects when there are none. */
export async function libraryInput(
  engine: Engine,
  wanted: Wanted,
): Promise<AsyncIterable<Entry[]>> {
  const entries = await (await libraryOf(engine)).entries(wanted);
  if (entries) return entries;
  const what = 'query' in wanted ? `"${wanted.query}"` : 'the request';
  throw new Error(`nothing in the library matches ${what}`);
}

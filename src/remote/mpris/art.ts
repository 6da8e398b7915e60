import { concat, Observable, of, switchMap, timer } from 'rxjs';
import { RpcClient } from '../../system/rpc-client.js';
import { coverFiles } from '../../tags/covers.js';
import { isUrl } from '../../tags/entry.js';
import type { ArtThread } from './art-thread.js';

/** A track that is skipped within this time is not searched for a picture. */
const SETTLE_MS = 150;
const MAX_MS = 15_000;

/** Reads the tags in a thread, since a large picture would hold up the sound. */
function embeddedArt(track: string, onError: (error: unknown) => void): Observable<string> {
  return new Observable((subscriber) => {
    const thread = RpcClient.inThread<ArtThread>(new URL('./art-thread.js', import.meta.url), {
      timeoutMs: MAX_MS,
      resourceLimits: { maxOldGenerationSizeMb: 512 },
    });
    thread
      .call('extractArt', track)
      .then((path) => path && subscriber.next(path))
      .catch((error) => subscriber.closed || onError(error))
      .finally(() => subscriber.complete());
    return () => void thread.close();
  });
}

/** Emits the cover file beside a track, and then the better picture in its tags, if it has one. */
export function artOf(
  track: string | undefined,
  onError: (error: unknown) => void,
): Observable<string | undefined> {
  if (!track || isUrl(track)) return of(undefined);
  return concat(
    coverFiles(track).then(([best]) => best),
    timer(SETTLE_MS).pipe(switchMap(() => embeddedArt(track, onError))),
  );
}

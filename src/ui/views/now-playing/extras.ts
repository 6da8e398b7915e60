import { causeOf } from '../../../system/errors.js';
import { RpcClient } from '../../../system/rpc-client.js';
import type { LyricLine } from '../../../tags/lrc.js';
import type { ExtrasThread } from './extras-thread.js';
import type { Found, Subject } from './find-extras.js';
import { decodePicture, type Picture } from './picture.js';

const MOST_MS = 15_000;

interface Extras {
  lyrics: LyricLine[];
  cover?: Picture;
  /** Each names a file that is there but could not be used, and why. */
  problems: string[];
}

/** Tags can be huge or damaged, so a thread that can be ended reads them. */
async function findInThread(subject: Subject, signal: AbortSignal): Promise<Found> {
  signal.throwIfAborted();
  const thread = RpcClient.inThread<ExtrasThread>(new URL('./extras-thread.js', import.meta.url), {
    timeoutMs: MOST_MS,
    resourceLimits: { maxOldGenerationSizeMb: 512 },
  });
  const close = (): void => void thread.close();
  signal.addEventListener('abort', close);
  try {
    return await thread.call('findExtras', subject);
  } finally {
    signal.removeEventListener('abort', close);
    close();
  }
}

/** The cover and the lyrics of a track in a local file. It never rejects. */
export async function loadExtras(subject: Subject, signal: AbortSignal): Promise<Extras> {
  const { lyrics, pictures, problems } = await findInThread(subject, signal).catch(
    (error): Found => ({ lyrics: [], pictures: [], problems: [`the tags: ${causeOf(error)}`] }),
  );
  for (const { name, bytes } of pictures) {
    if (signal.aborted) break;
    try {
      return { lyrics, problems, cover: await decodePicture(bytes, signal) };
    } catch (error) {
      problems.push(`${name}: ${causeOf(error)}`);
    }
  }
  return { lyrics, problems };
}

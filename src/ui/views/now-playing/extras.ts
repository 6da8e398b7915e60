import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { causeOf } from '../../../system/errors.js';
import type { LyricLine } from '../../../tags/lrc.js';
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
async function findAside(subject: Subject, signal: AbortSignal): Promise<Found> {
  const thread = new Worker(new URL('./extras-thread.js', import.meta.url), {
    workerData: subject,
    resourceLimits: { maxOldGenerationSizeMb: 512 },
  });
  thread.on('error', () => {});
  const timer = setTimeout(() => thread.emit('error', new Error('it took too long')), MOST_MS);
  try {
    return (await once(thread, 'message', { signal }))[0];
  } finally {
    clearTimeout(timer);
    void thread.terminate();
  }
}

/** The cover and the lyrics of a track in a local file. It never rejects. */
export async function loadExtras(subject: Subject, signal: AbortSignal): Promise<Extras> {
  const { lyrics, pictures, problems } = await findAside(subject, signal).catch(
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

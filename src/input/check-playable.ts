import { stat } from 'node:fs/promises';
import { type Entry, isUrl } from '../tags/entry.js';
import type { Decoders } from './decoders.js';

/** Opens an entry and closes it again. Rejects, with the reason, if no decoder can open it. */
export async function checkPlayable(
  decoders: Decoders,
  { path }: Entry,
  signal: AbortSignal,
): Promise<void> {
  // What is read from a pipe would be lost to the playing that follows.
  if (!isUrl(path) && (await stat(path)).isFIFO()) return;
  const track = await decoders.open(path, 0, signal);
  const isEmpty = track.duration === 0;
  await track.close();
  if (isEmpty) throw new Error('it holds no audio');
}

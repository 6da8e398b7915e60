import { stat } from 'node:fs/promises';
import { type OpenSource, openFileSource } from '../system/file-source.js';
import { STDIN_PATH } from '../tags/entry.js';

/** Opens a file or a pipe for playing. Tag readers open only files, so that they drain no pipe. */
export async function openLocal(
  path: string,
  startSeconds: number,
  signal?: AbortSignal,
): Promise<OpenSource> {
  const stats = await stat(path).catch(() => undefined);
  const isStdin = path === STDIN_PATH;
  if (isStdin && stats?.isCharacterDevice()) {
    throw new Error("nothing is piped to the player's standard input");
  }
  if (!stats?.isFIFO() && !(isStdin && stats?.isSocket())) return openFileSource(path);
  return (await import('./pipe-source.js')).openPipeSource(path, startSeconds === 0, signal);
}

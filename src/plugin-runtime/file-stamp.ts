import { stat } from 'node:fs/promises';

/** Returns a string that changes whenever the file does. The scan caches store it. */
export async function stampOf(file: string): Promise<string> {
  const stats = await stat(file).catch(() => undefined);
  return stats ? `${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}` : 'missing';
}

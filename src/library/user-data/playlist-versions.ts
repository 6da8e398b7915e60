// Before a playlist is changed or removed, its file is copied to playlist-versions/NAME/TIME.m3u8.
import { join } from 'node:path';
import { writeAtomically } from '../../system/atomic-file.js';
import { open, rm } from '../../system/file-system.js';
import { dataFolder } from '../../system/folders.js';
import { namesIn } from './playlist-files.js';

const MAX_VERSIONS = 50;

/** An earlier state of a playlist. */
export interface PlaylistVersion {
  name: string;
  /** 1 for the playlist's latest earlier state, 2 for the one before it, and so on. */
  back: number;
  /** When it was replaced or removed, in milliseconds since 1970. */
  replacedMs: number;
  path: string;
}

const versionsFolder = (): string => join(dataFolder(), 'playlist-versions');

export async function readBytes(path: string): Promise<Buffer> {
  const file = await open(path, 'r');
  return file.readFile().finally(() => file.close());
}

/** Lists the earlier states of one playlist, or else of all, newest first. */
export async function versionsOf(name?: string): Promise<PlaylistVersion[]> {
  if (name === undefined) {
    const all = await Promise.all(
      (await namesIn(versionsFolder())).map((each) => versionsOf(each)),
    );
    return all.flat().sort((a, b) => b.replacedMs - a.replacedMs);
  }
  const folder = join(versionsFolder(), name);
  return (await namesIn(folder))
    .filter((file) => /^\d+\.m3u8$/.test(file))
    .map((file) => ({ replacedMs: Number.parseInt(file, 10), path: join(folder, file) }))
    .sort((a, b) => b.replacedMs - a.replacedMs)
    .map((version, index) => ({ name, back: index + 1, ...version }));
}

/** Keeps a copy of the file at `path` as the latest earlier state of the playlist `name`. */
export async function keepVersion(name: string, path: string): Promise<void> {
  const earlier = await versionsOf(name);
  const timeMs = Math.max(Date.now(), (earlier[0]?.replacedMs ?? 0) + 1);
  await writeAtomically(
    join(versionsFolder(), name, `${timeMs}.m3u8`),
    await readBytes(path),
    0o600,
  );
  for (const old of earlier.slice(MAX_VERSIONS - 1)) await rm(old.path, { force: true });
}

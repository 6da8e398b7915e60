// The files of the named playlists: their names, and how they are read and written.
import { extname, join, resolve } from 'node:path';
import { writeM3u } from '../../playlist/formats/m3u.js';
import { causeOf, UsageError } from '../../system/errors.js';
import { readdir, stat } from '../../system/file-system.js';
import { dataFolder } from '../../system/folders.js';
import { readTextFile } from '../../system/text-file.js';
import type { Entry } from '../../tags/entry.js';

const EXTENSION = /\.m3u8?$/i;
const MAX_NAME_BYTES = 200;
const SEARCH_DIRECTIVE = '#CHAINPLAY-SEARCH:';
const WRITE_CHARACTERS = 65_536;

/** A playlist has either entries or, if it is a saved search, a query. */
export interface PlaylistContent {
  entries: Entry[];
  query?: string;
}

export const playlistFolder = (): string => join(dataFolder(), 'playlists');

/** Returns a playlist's name without any extension. Throws a UsageError if no file can have it. */
export function checkedName(given: string): string {
  const name = given.trim().replace(EXTENSION, '');
  if (!name || /^\.|[/\\\p{Cc}]/u.test(name))
    throw new UsageError(
      `"${given}" cannot name a playlist: a name is not empty, has no slash, and starts with no dot`,
    );
  if (Buffer.byteLength(name) > MAX_NAME_BYTES)
    throw new UsageError(`a playlist's name may have ${MAX_NAME_BYTES} bytes`);
  return name;
}

/** Lists a folder's visible names. A folder that is not there is empty. */
export async function namesIn(folder: string): Promise<string[]> {
  const names = await readdir(folder).catch((cause) => {
    if (cause.code === 'ENOENT') return [];
    throw new Error(`${folder}: ${causeOf(cause)}`, { cause });
  });
  return names.filter((name) => name[0] !== '.');
}

/** Maps each playlist's name to its file. NAME.m3u8 hides a NAME.m3u that the user put beside it. */
export async function playlistFiles(): Promise<Map<string, string>> {
  const folder = playlistFolder();
  const files = (await namesIn(folder)).filter((file) => EXTENSION.test(extname(file))).sort();
  return new Map(files.map((file) => [file.replace(EXTENSION, ''), join(folder, file)]));
}

async function linesOf(path: string): Promise<string[]> {
  const text = (await stat(path)).size === 0 ? '' : await readTextFile(path);
  return text.split(/\r\n?|\n/).map((line) => line.trim());
}

const isLocation = (line: string): boolean => line !== '' && line[0] !== '#';

/** Returns the query of a saved search. Such a file is small, so a large one is not read. */
export async function readQuery(path: string): Promise<string | undefined> {
  if ((await stat(path)).size > 16_384) return undefined;
  const line = (await linesOf(path)).find((each) => each.startsWith(SEARCH_DIRECTIVE));
  return line?.slice(SEARCH_DIRECTIVE.length);
}

/** Reads a playlist as the queue would. Files that are not there are marked `missing`. */
export async function readPlaylistFile(path: string): Promise<PlaylistContent> {
  const query = await readQuery(path);
  if (query !== undefined) return { entries: [], query };
  const { expandInputs } = await import('../../playlist/inputs.js');
  const entries: Entry[] = [];
  const problems: string[] = [];
  const onProblem = (subject: string, message: string): void =>
    void problems.push(`${subject}: ${message}`);
  for await (const batch of expandInputs([path], { onProblem })) entries.push(...batch);
  if (entries.length === 0 && problems.length > 0 && (await linesOf(path)).some(isLocation))
    throw new Error(problems[0]);
  return { entries };
}

/** Yields a playlist's text in pieces, so that writing a long one does not delay the audio. */
export async function* playlistText({ entries, query }: PlaylistContent): AsyncIterable<string> {
  let text = '';
  for (const line of writeM3u(entries.map((entry) => ({ entry, location: entry.path })))) {
    text += `${line}\n`;
    if (text.length < WRITE_CHARACTERS) continue;
    yield text;
    text = '';
  }
  yield query === undefined ? text : `${text}${SEARCH_DIRECTIVE}${query.replace(/\s/g, ' ')}\n`;
}

/**
 * Returns the paths that the playlists' lines may name, without looking at those files. A relative
 * line starts at the playlists' folder, or at one of `roots`.
 */
export async function listedPaths(roots: readonly string[]): Promise<Set<string>> {
  const folders = [playlistFolder(), ...roots];
  const paths = new Set<string>();
  for (const file of (await playlistFiles()).values())
    for (const line of await linesOf(file).catch(() => []))
      if (isLocation(line)) for (const folder of folders) paths.add(resolve(folder, line));
  return paths;
}

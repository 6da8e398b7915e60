import { existsSync } from 'node:fs';
import { parseQuery, queryOfWords } from '../library/query.js';
import type { Progress } from '../library/scan/messages.js';
import { recordOf, type TrackRecord } from '../library/track.js';
import { Client } from '../remote/client.js';
import { readConfig } from '../system/config.js';
import { formatTime } from '../system/time.js';
import type { Run } from './run.js';
import { printJson, printLines } from './stdout.js';

/** The fields that `--json` always gives, with what stands for a missing value. */
const BLANK = {
  ...{ path: null, title: null, artist: null, album: null, start: null, end: null },
  ...{ duration: null, missing: false, artists: [], albumArtist: null, disc: null, track: null },
  ...{ year: null, genre: null, chapters: [] },
};

interface Found {
  tracks: TrackRecord[];
  /** The number of tracks in the library. */
  length: number;
  folders: string[];
}

export function trackLine({ path, title, artist, album, duration, isAway }: TrackRecord): string {
  const length = isAway ? 'away' : duration === undefined ? '' : formatTime(duration);
  const name = [artist, title].filter(Boolean).join(' - ');
  return [length.padStart(8), name, album && `(${album})`, path].filter(Boolean).join('  ');
}

function progressText(progress?: Progress): string {
  if (!progress?.found) return '';
  const { found, toRead, read } = progress;
  return toRead ? `Reading ${read} of ${toRead} files` : `Scanning: ${found} files`;
}

async function findInPlayer(client: Client, query: string, run: Run): Promise<Found> {
  client
    .observe('library')
    .subscribe(({ progress }) => run.terminal.setStatus(progressText(progress)));
  const { length, folders } = await client.call('library.scan');
  const all = await client.call('library.search', { query });
  const { revision, entries: tracks } = all;
  while (tracks.length < all.length) {
    const page = await client.call('library.search', { query, revision, from: tracks.length });
    tracks.push(...page.entries);
  }
  return { tracks, length, folders };
}

async function findAlone(query: string, run: Run): Promise<Found> {
  const [{ Library }, config] = await Promise.all([import('../library/library.js'), readConfig()]);
  const warn = (text: string): void => run.messages.log({ level: 'warn', source: 'library', text });
  config.problems.forEach(warn);
  const library = new Library(config.library.folders, {
    changed: (): void => run.terminal.setStatus(progressText(library.progress)),
    warn,
  });
  await library.scan();
  await library.scanned();
  const { collection, folders } = library;
  const tracks = Array.from(library.find(query), (index) => recordOf(collection.track(index)));
  return { tracks, length: collection.length, folders: folders.all };
}

/** Runs `chainplay find`, in the running player's library if there is one. */
export async function find(words: string[], flags: { json?: boolean }, run: Run): Promise<void> {
  const query = queryOfWords(words);
  parseQuery(query);
  const client = await Client.connect().catch(() => undefined);
  // A player of an earlier release has no library.
  const hasLibrary = await client?.call('library.folders').catch(() => undefined);
  const finding = client && hasLibrary ? findInPlayer(client, query, run) : findAlone(query, run);
  const { tracks, length, folders } = await finding.finally(() => client?.close());
  run.terminal.setStatus('');
  if (flags.json)
    printJson(tracks.map((track) => ({ ...BLANK, ...track, missing: Boolean(track.isAway) })));
  else printLines(tracks.map(trackLine));
  if (length > 0) return;
  const where = folders.filter(existsSync).join(', ') || 'any folder of the library';
  const text = `there is no music in ${where}; name your folders under [library] in config.toml`;
  run.messages.log({ level: 'warn', source: 'library', text });
}

import { dirname, resolve } from 'node:path';
import type { Command } from 'commander';
import { expandHome } from '../../system/folders.js';
import { formatTime } from '../../system/time.js';
import { type Entry, isUrl } from '../../tags/entry.js';
import { detailsOf } from '../../tags/entry-tags.js';
import type { Tags } from '../../tags/tags.js';
import { examples } from '../help.js';
import type { Run } from '../run.js';
import { printJson, printLines } from '../stdout.js';

interface ListFlags {
  json?: boolean;
  out?: string;
  force?: boolean;
}

/** Fills in missing metadata from each file's tags. Entries that share a file read it once. */
async function addTags(entries: Entry[], known: Map<string, Tags>): Promise<void> {
  const { readFolderTags } = await import('../../tags/folder-tags.js');
  const folders = new Map<string, Set<string>>();
  for (const { path, missing } of entries) {
    if (missing || isUrl(path) || known.has(path)) continue;
    folders.set(dirname(path), (folders.get(dirname(path)) ?? new Set<string>()).add(path));
  }
  for (const files of folders.values()) {
    const paths = [...files];
    for (const [index, tags] of (await readFolderTags(paths)).entries())
      known.set(paths[index], tags);
  }
  for (const entry of entries) {
    const { title, artist, album, duration } = known.get(entry.path) ?? {};
    entry.title ??= title;
    entry.artist ??= artist;
    entry.album ??= album;
    if (duration !== undefined) entry.duration ??= Math.max(0, duration - (entry.start ?? 0));
  }
}

function recordOf(entry: Entry, tags: Tags | undefined): object {
  const { path, title, artist, album, start, end, duration, missing = false } = entry;
  const fields = {
    path,
    title,
    artist,
    album,
    start,
    end,
    duration,
    missing,
    ...detailsOf(entry, tags),
  };
  return Object.fromEntries(Object.entries(fields).map(([key, value]) => [key, value ?? null]));
}

function lineOf({ path, title, artist, start, end, duration, missing }: Entry): string {
  const length = duration === undefined ? '' : formatTime(duration);
  const name = artist && title && !title.startsWith(artist) ? `${artist} - ${title}` : title;
  const isSlice = Boolean(start) || end !== undefined;
  const slice =
    isSlice && `[${formatTime(start ?? 0)}-${end === undefined ? '' : formatTime(end)}]`;
  const fields = [name, path, slice].filter(Boolean);
  return [(missing ? 'missing' : length).padStart(8), ...fields].join('  ');
}

async function listInputs(inputs: string[], flags: ListFlags, run: Run): Promise<void> {
  const { expandInputs } = await import('../../playlist/inputs.js');
  const { checkPlaylistPath, writePlaylist } = await import('../../playlist/write.js');
  const replaces = flags.out !== undefined && (await checkPlaylistPath(flags.out, flags));
  const named = new Set(inputs.map((input) => resolve(expandHome(input))));
  let isIncomplete = false;
  const report = (subject: string, message: string): void =>
    run.messages.fault({ kind: 'input', subject, message });
  const onProblem = (subject: string, message: string): void => {
    isIncomplete = true;
    report(subject, message);
  };
  const tags = new Map<string, Tags>();
  const batches: Entry[][] = [];
  for await (const batch of expandInputs(inputs, { onProblem })) {
    await addTags(batch, tags);
    for (const { path, missing } of batch) {
      // A playlist's missing track loses nothing, as it stays in the new list.
      if (missing) (named.has(path) ? onProblem : report)(path, 'no such file or directory');
    }
    if (flags.json || flags.out) batches.push(batch);
    else printLines(batch.map(lineOf));
  }
  const entries = batches.flat();
  if (flags.json) printJson(entries.map((entry) => recordOf(entry, tags.get(entry.path))));
  if (!flags.out) return;
  if (entries.length === 0 && run.messages.status !== 0) {
    throw new Error(`${flags.out}: not written, as nothing could be read`);
  }
  if (replaces && isIncomplete) {
    throw new Error(`${flags.out}: not replaced, as part of the input could not be read`);
  }
  await writePlaylist(flags.out, entries, flags);
}

export function addList(program: Command, run: Run): void {
  program
    .command('list')
    .description('list the tracks in the inputs, or save them as a playlist')
    .argument('<INPUT...>', 'files, folders, playlists, cue sheets and URLs')
    .option('--json', 'print JSON')
    .option('-o, --out <PLAYLIST>', 'write an .m3u8, .m3u, .pls or .xspf file')
    .option('--force', 'replace PLAYLIST if it exists')
    .addHelpText('after', examples('list album.cue', 'list ~/Music old.lst -o all.m3u8'))
    .action((inputs: string[], flags: ListFlags) => listInputs(inputs, flags, run));
}

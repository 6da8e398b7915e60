import { availableParallelism } from 'node:os';
import { causeOf } from '../../system/errors.js';
import type { Tags } from '../../tags/tags.js';
import type { AudioFile } from './find-audio.js';
import { TagReader } from './tag-reader.js';

/** More readers would only make a spinning disk seek. */
const MOST_THREADS = 4;
const BATCH_FILES = 200;
/** Text that may have been read in the wrong code page, if its file was judged alone. */
const BEYOND_ASCII = /[^\0-\x7f]/;

/** The files to read in one folder, and its other files. */
export interface FolderWork {
  stale: AudioFile[];
  others: AudioFile[];
}

interface ReadEvents {
  onTags(files: AudioFile[], tags: Tags[]): Promise<void>;
  onProblem(subject: string, message: string): void;
}

const pathsOf = (files: AudioFile[]): string[] => files.map(({ path }) => path);

/** Packs folders into batches of about the same size. A huge folder is split. */
function* batchesOf(folders: FolderWork[]): Generator<FolderWork[]> {
  let [batch, size]: [FolderWork[], number] = [[], 0];
  for (const { stale, others } of folders) {
    for (let from = 0; from < stale.length; from += BATCH_FILES) {
      const part = stale.slice(from, from + BATCH_FILES);
      batch.push({ stale: part, others });
      size += part.length;
      if (size < BATCH_FILES) continue;
      yield batch;
      [batch, size] = [[], 0];
    }
  }
  if (size > 0) yield batch;
}

async function readBatch(reader: TagReader, batch: FolderWork[]): Promise<Tags[][]> {
  const all = await reader.readFolders(batch.map(({ stale }) => pathsOf(stale)));
  for (const [i, { stale, others }] of batch.entries()) {
    if (others.length === 0 || !BEYOND_ASCII.test(JSON.stringify(all[i]))) continue;
    [all[i]] = await reader.readFolders([pathsOf([...stale, ...others.slice(0, BATCH_FILES)])]);
  }
  return all;
}

/** Reads the tags of the stale files in several threads. */
export async function readFiles(
  folders: FolderWork[],
  { onTags, onProblem }: ReadEvents,
): Promise<void> {
  const batches = batchesOf(folders);

  async function readSingly(reader: TagReader, batch: FolderWork[]): Promise<Tags[][]> {
    const all: Tags[][] = batch.map(() => []);
    for (const [i, { stale }] of batch.entries()) {
      for (const { path } of stale) {
        const tags = await reader.read(path).catch((error) => {
          onProblem(path, `its tags cannot be read: ${causeOf(error)}`);
          return {};
        });
        all[i].push(tags);
      }
    }
    return all;
  }

  async function work(): Promise<void> {
    const reader = new TagReader();
    try {
      for (const batch of batches) {
        const all = await readBatch(reader, batch).catch(() => readSingly(reader, batch));
        for (const [i, { stale }] of batch.entries()) await onTags(stale, all[i]);
      }
    } finally {
      reader.close();
    }
  }

  await Promise.all(Array.from({ length: Math.min(MOST_THREADS, availableParallelism()) }, work));
}

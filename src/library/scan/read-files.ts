import { availableParallelism } from 'node:os';
import { causeOf } from '../../system/errors.js';
import type { Tags } from '../../tags/tags.js';
import type { AudioFile } from './find-audio.js';
import { TagReader } from './tag-reader.js';

/** More readers would only make a spinning disk seek. */
const MAX_THREADS = 4;
const BATCH_FILES = 200;

interface ReadEvents {
  onTags(files: AudioFile[], tags: Tags[]): Promise<void>;
  onProblem(subject: string, message: string): void;
}

const pathsOf = (files: AudioFile[]): string[] => files.map(({ path }) => path);

/** Packs folders into batches of about the same size. A huge folder is split. */
function* batchesOf(folders: Iterable<AudioFile[]>): Generator<AudioFile[][]> {
  let [batch, size]: [AudioFile[][], number] = [[], 0];
  for (const files of folders) {
    for (let from = 0; from < files.length; from += BATCH_FILES) {
      const part = files.slice(from, from + BATCH_FILES);
      batch.push(part);
      size += part.length;
      if (size < BATCH_FILES) continue;
      yield batch;
      [batch, size] = [[], 0];
    }
  }
  if (size > 0) yield batch;
}

/** Reads the tags of files, given by folder, in several threads. */
export async function readFiles(
  folders: Iterable<AudioFile[]>,
  { onTags, onProblem }: ReadEvents,
): Promise<void> {
  const batches = batchesOf(folders);

  async function readSingly(reader: TagReader, batch: AudioFile[][]): Promise<Tags[][]> {
    const all: Tags[][] = batch.map(() => []);
    for (const [i, files] of batch.entries()) {
      for (const { path } of files) {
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
        const all = await reader
          .readFolders(batch.map(pathsOf))
          .catch(() => readSingly(reader, batch));
        for (const [i, files] of batch.entries()) await onTags(files, all[i]);
      }
    } finally {
      reader.close();
    }
  }

  await Promise.all(Array.from({ length: Math.min(MAX_THREADS, availableParallelism()) }, work));
}

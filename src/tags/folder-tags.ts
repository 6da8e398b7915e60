import { openFileSource } from '../system/file-source.js';
import { readAnyFormat } from './formats/any-format.js';
import { readBlocking } from './formats/reading.js';
import { interpret } from './interpret.js';
import { decodeUtf8, FolderCodePages, legacyTextsOf } from './legacy-text.js';
import { codePagesAround } from './neighbours.js';
import type { RawTags } from './raw-tags.js';
import type { Tags } from './tags.js';

/** Fewer files than this are probably only the changed ones, so the others are consulted too. */
const MIN_JUDGED = 3;

function begin(path: string): RawTags {
  try {
    return readBlocking(path, (file) => readAnyFormat(file, false));
  } catch {
    return { blocks: [] };
  }
}

async function finish(path: string, raw: RawTags): Promise<void> {
  const { completeRawTags } = await import('./complete.js');
  const source = await openFileSource(path);
  await completeRawTags(raw, source, false).finally(() => source.close());
}

/**
 * Reads the tags and lengths of files that share a folder, and returns them in the same order. Text
 * in a legacy code page is judged over all of them. An unreadable file gives empty tags.
 *
 * Most formats are read with blocking calls, so the audio thread must use `readTags` instead.
 */
export async function readFolderTags(paths: readonly string[]): Promise<Tags[]> {
  const raws = paths.map(begin);
  for (const [index, raw] of raws.entries())
    if (raw.unfinished) await finish(paths[index], raw).catch(() => undefined);
  const texts = raws.map(legacyTextsOf);
  const firstLegacy = texts.findIndex((ofFile) => ofFile.length > 0);
  if (firstLegacy < 0) return raws.map((raw) => interpret(raw, decodeUtf8));
  const pages =
    paths.length < MIN_JUDGED
      ? await codePagesAround(paths[firstLegacy])
      : new FolderCodePages(texts.flat());
  return raws.map((raw, index) =>
    interpret(raw, texts[index].length > 0 ? pages.decoderFor(texts[index]) : decodeUtf8),
  );
}

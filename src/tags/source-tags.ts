import type { Source } from '../plugin/index.js';
import { readAnyFormat } from './formats/any-format.js';
import { readSource } from './formats/reading.js';
import { interpret } from './interpret.js';
import { decodeUtf8, FolderCodePages, legacyTextsOf } from './legacy-text.js';
import { codePagesAround } from './neighbours.js';
import type { Tags } from './tags.js';

/** Reads the tags of an open source. Legacy text in a local file is judged with its neighbours'. */
export async function tagsOfSource(source: Source, isQuick: boolean): Promise<Tags> {
  const raw = await readSource(source, (file) => readAnyFormat(file, isQuick));
  if (raw.unfinished) await (await import('./complete.js')).completeRawTags(raw, source, isQuick);
  const texts = legacyTextsOf(raw);
  if (texts.length === 0) return interpret(raw, decodeUtf8);
  const pages = source.path ? await codePagesAround(source.name) : new FolderCodePages(texts);
  return interpret(raw, pages.decoderFor(texts));
}

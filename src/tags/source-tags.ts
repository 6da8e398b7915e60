import type { Source } from '../plugin/index.js';
import { readAnyFormat } from './formats/any-format.js';
import { readSource } from './formats/reading.js';
import { type DecodeLegacy, interpret } from './interpret.js';
import { decodeUtf8, FolderCodePages, legacyTextsOf } from './legacy-text.js';
import { codePagesAround } from './neighbours.js';
import type { RawTags } from './raw-tags.js';
import type { Tags } from './tags.js';

/** Reads a source's raw tags. Legacy text in a local file is judged with its neighbours'. */
export async function rawTagsOfSource(
  source: Source,
  isQuick: boolean,
): Promise<{ raw: RawTags; decode: DecodeLegacy }> {
  const raw = await readSource(source, (file) => readAnyFormat(file, isQuick));
  if (raw.unfinished) await (await import('./complete.js')).completeRawTags(raw, source, isQuick);
  const texts = legacyTextsOf(raw);
  if (texts.length === 0) return { raw, decode: decodeUtf8 };
  const pages = source.path ? await codePagesAround(source.name) : new FolderCodePages(texts);
  return { raw, decode: pages.decoderFor(texts) };
}

export async function tagsOfSource(source: Source, isQuick: boolean): Promise<Tags> {
  const { raw, decode } = await rawTagsOfSource(source, isQuick);
  return interpret(raw, decode);
}

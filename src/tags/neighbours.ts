import { extname, join } from 'node:path';
import { openFileSource } from '../system/file-source.js';
import { readdir } from '../system/file-system.js';
import { readAnyFormat } from './formats/any-format.js';
import { readSource } from './formats/reading.js';
import { FolderCodePages, legacyTextsOf } from './legacy-text.js';

const MAX_FILES = 30;
/** Files of one folder are read in a row, so its verdict is kept for a moment. */
const KEPT_MS = 5000;

let last: { key: string; untilMs: number; pages: Promise<FolderCodePages> } | undefined;

async function textsIn(path: string): Promise<string[]> {
  const source = await openFileSource(path);
  const reading = readSource(source, (file) => readAnyFormat(file, true));
  return legacyTextsOf(await reading.finally(() => source.close()));
}

async function judge(folder: string, extension: string): Promise<FolderCodePages> {
  const names = (await readdir(folder).catch(() => []))
    .filter((name) => extname(name).toLowerCase() === extension)
    .sort()
    .slice(0, MAX_FILES);
  const texts: string[] = [];
  for (const name of names) texts.push(...(await textsIn(join(folder, name)).catch(() => [])));
  return new FolderCodePages(texts);
}

/** Judges the code page of a file's folder from the first files of its kind there. */
export function codePagesAround(path: string): Promise<FolderCodePages> {
  const [folder, extension] = [join(path, '..'), extname(path).toLowerCase()];
  const key = join(folder, extension);
  if (last?.key !== key || performance.now() > last.untilMs)
    last = { key, untilMs: performance.now() + KEPT_MS, pages: judge(folder, extension) };
  return last.pages;
}

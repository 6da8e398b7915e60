import type { Details } from '../../playlist/formats/item.js';
import type { Entry } from '../../tags/entry.js';
import { readFolderTags } from '../../tags/folder-tags.js';
import { groupBy } from '../albums.js';
import { embeddedCueTracks } from './file-tracks.js';
import { AudioFinder } from './find-audio.js';
import { walkContext } from './scan.js';

const MAY_HOLD_CUE_SHEET = /\.(flac|ape|wv|tak|tta)$/i;

function sliceOf(path: string, details: Details): Entry {
  const { start = 0, end } = details;
  return { path, duration: end === undefined ? undefined : Math.max(0, end - start), ...details };
}

/**
 * Returns the entries that queueing a folder gives, using the scanner's faster ways. Returns none if
 * the folder has a problem, which is left for the queue's own reading to find and report.
 */
export async function listFolder(folder: string): Promise<Entry[]> {
  let hasProblem = false;
  const context = walkContext(() => {
    hasProblem = true;
  });
  const finder = new AudioFinder(context, () => {});
  await finder.find([folder]);
  if (finder.visits.some(({ isIrregular }) => isIrregular)) return [];
  const files = [...finder.files.values()];
  const candidates = files.filter(
    ({ path, cueTracks }) => !cueTracks && MAY_HOLD_CUE_SHEET.test(path),
  );
  for (const group of groupBy(candidates, (file) => file.folder).values()) {
    const tags = await readFolderTags(group.map(({ path }) => path));
    for (const [i, file] of group.entries())
      if (tags[i].hasCueSheet) file.cueTracks = await embeddedCueTracks(file.path, context);
    if (context.slicer.isDue) await context.slicer.rest();
  }
  if (hasProblem) return [];
  return files.flatMap(
    ({ path, cueTracks }) => cueTracks?.map(({ details }) => sliceOf(path, details)) ?? { path },
  );
}

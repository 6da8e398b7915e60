import { causeOf } from '../system/errors.js';
import { openFileSource } from '../system/file-source.js';
import { encodingsOf } from '../system/text-file.js';
import { readSource } from '../tags/formats/reading.js';
import type { WalkContext } from './folder.js';
import { readApeCue } from './formats/ape-cue.js';
import { type EmbeddedCue, readEmbeddedCue } from './formats/flac-cue.js';
import type { Details } from './formats/item.js';
import { extensionOf, guessFormat, headText } from './kinds.js';

interface Contents {
  isList?: boolean;
  /** The tracks of a cue sheet within the file. */
  tracks?: Details[];
}

const WITH_APE_TAGS = new Set(['wv', 'ape', 'tak', 'tta', 'mpc']);

/** Whether a file in a folder is worth opening to look for a cue sheet. */
export const mayHoldSheet = (path: string): boolean =>
  extensionOf(path) === 'flac' || WITH_APE_TAGS.has(extensionOf(path));

async function inspect(path: string): Promise<EmbeddedCue & Contents> {
  const source = await openFileSource(path);
  try {
    const head = headText(source.head);
    if (head && guessFormat(head)) return { isList: true };
    if (!WITH_APE_TAGS.has(extensionOf(path))) return await readEmbeddedCue(source);
    return { tag: await readSource(source, ({ size = 0 }) => readApeCue(size)) };
  } finally {
    await source.close();
  }
}

/** Checks whether a file with no playlist extension is a playlist, or has an embedded cue sheet. */
export async function contentsOf(path: string, context: WalkContext): Promise<Contents> {
  // An unreadable file is reported later, when it is played.
  const { isList, tag, slices }: EmbeddedCue & Contents = await inspect(path).catch(() => ({}));
  try {
    const items = tag ? await context.playlists.parse(path, tag, 'cue', encodingsOf(tag)[0]) : [];
    // A sheet of several files describes the album that this file is one track of.
    if (items.length > 0 && items.every(({ location }) => location === items[0].location)) {
      return { tracks: items.map(({ details }) => ({ ...details, rawFormat: undefined })) };
    }
  } catch (error) {
    context.slicer.signal.throwIfAborted();
    context.onProblem(path, `its CUESHEET tag is ignored: ${causeOf(error)}`);
  }
  const saysMore = slices && (slices.length > 1 || slices[0]?.hasEmphasis);
  return { isList, tracks: saysMore ? slices : undefined };
}

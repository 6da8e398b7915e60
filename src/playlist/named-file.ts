import { causeOf } from '../system/errors.js';
import { openFileSource } from '../system/file-source.js';
import { encodingsOf } from '../system/text-file.js';
import type { WalkContext } from './folder.js';
import { type EmbeddedCue, readEmbeddedCue } from './formats/flac-cue.js';
import type { Details } from './formats/item.js';
import { guessFormat, headText } from './kinds.js';

interface Contents {
  isList?: boolean;
  /** The tracks of a cue sheet within the file. */
  tracks?: Details[];
}

async function inspect(path: string): Promise<EmbeddedCue & Contents> {
  const source = await openFileSource(path);
  try {
    const head = headText(source.head);
    return head && guessFormat(head) ? { isList: true } : await readEmbeddedCue(source);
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
      return { tracks: items.map(({ details = {} }) => details) };
    }
  } catch (error) {
    context.slicer.signal.throwIfAborted();
    context.onProblem(path, `its CUESHEET tag is ignored: ${causeOf(error)}`);
  }
  return { isList, tracks: slices && slices.length > 1 ? slices : undefined };
}

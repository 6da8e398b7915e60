import type { Track } from '../../../player/index.js';
import { causeOf } from '../../../system/errors.js';
import { RpcClient } from '../../../system/rpc-client.js';
import { isUrl } from '../../../tags/entry.js';
import type { LyricLine } from '../../../tags/lrc.js';
import { type DecodedPicture, decodePicture } from '../../graphics/picture.js';
import type { Context } from '../../view.js';
import { Cover } from './cover.js';
import type { CoverAndLyricsThread } from './cover-and-lyrics-thread.js';
import type { Found, TrackInfo } from './find-cover-and-lyrics.js';
import { LyricsPane } from './lyrics-pane.js';

const MAX_MS = 15_000;

interface Loaded {
  lyrics: LyricLine[];
  cover?: DecodedPicture;
  /** One message for each file that exists but could not be used. */
  problems: string[];
}

/** Reads the files in a worker thread, which can be stopped if the tags are huge or damaged. */
async function findInThread(track: TrackInfo, signal: AbortSignal): Promise<Found> {
  signal.throwIfAborted();
  const thread = RpcClient.inThread<CoverAndLyricsThread>(
    new URL('./cover-and-lyrics-thread.js', import.meta.url),
    {
      timeoutMs: MAX_MS,
      resourceLimits: { maxOldGenerationSizeMb: 512 },
    },
  );
  const close = (): void => void thread.close();
  signal.addEventListener('abort', close);
  try {
    return await thread.call('findCoverAndLyrics', track);
  } finally {
    signal.removeEventListener('abort', close);
    close();
  }
}

/**
 * Loads the cover and lyrics of a local track. It reports failures in `problems`, and never
 * rejects.
 */
export async function loadCoverAndLyrics(track: TrackInfo, signal: AbortSignal): Promise<Loaded> {
  const { lyrics, pictures, problems } = await findInThread(track, signal).catch(
    (error): Found => ({ lyrics: [], pictures: [], problems: [`the tags: ${causeOf(error)}`] }),
  );
  for (const { name, bytes } of pictures) {
    if (signal.aborted) break;
    try {
      return { lyrics, problems, cover: await decodePicture(bytes, signal) };
    } catch (error) {
      problems.push(`${name}: ${causeOf(error)}`);
    }
  }
  return { lyrics, problems };
}

/** The cover and lyrics of the current track, loaded when the view first draws it. */
export class CoverAndLyrics {
  cover: Cover | undefined;
  lyrics: LyricsPane | undefined;
  private readonly context: Context;
  private track: Track | null = null;
  private loading: AbortController | undefined;

  constructor(context: Context) {
    this.context = context;
  }

  update(track: Track | null): void {
    const before = this.track;
    const isSameFile = track?.path === before?.path;
    if (isSameFile && track?.serial === before?.serial && track?.start === before?.start) return;
    this.cancel();
    this.track = track;
    this.lyrics = undefined;
    // Keep the cover while the next track of the same album loads, so that it does not flicker.
    if (!isSameFile && (!track?.album || track.album !== before?.album)) this.cover = undefined;
    if (track && !isUrl(track.path)) this.context.attempt(() => this.load(track));
    else this.cover = undefined;
  }

  /** Cancels any loading. The next `update` starts it again. */
  cancel(): void {
    if (this.loading) this.track = null;
    this.loading?.abort();
    this.loading = undefined;
  }

  private async load(track: Track): Promise<void> {
    this.loading = new AbortController();
    const { signal } = this.loading;
    const { cover, lyrics, problems } = await loadCoverAndLyrics(track, signal);
    if (signal.aborted) return;
    this.loading = undefined;
    this.cover = cover && new Cover(cover);
    this.lyrics = lyrics.length > 0 ? new LyricsPane(lyrics) : undefined;
    for (const problem of problems) this.context.say(`Cannot show ${problem}`, 'warn');
  }
}

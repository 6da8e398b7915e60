import type { Track } from '../../../player/index.js';
import { isUrl } from '../../../tags/entry.js';
import type { Context } from '../../view.js';
import { Cover } from './cover.js';
import { loadExtras } from './extras.js';
import { LyricsPane } from './lyrics-pane.js';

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
    const { cover, lyrics, problems } = await loadExtras(track, signal);
    if (signal.aborted) return;
    this.loading = undefined;
    this.cover = cover && new Cover(cover);
    this.lyrics = lyrics.length > 0 ? new LyricsPane(lyrics) : undefined;
    for (const problem of problems) this.context.say(`Cannot show ${problem}`, 'warn');
  }
}

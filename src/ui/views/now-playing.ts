import { basename } from 'node:path';
import { distinctUntilChanged, EMPTY, Subject, switchMap, tap } from 'rxjs';
import type { Track } from '../../player/index.js';
import type { Canvas } from '../canvas.js';
import type { Actions, Context, Mouse, View, ViewFactory } from '../view.js';
import { MeterBallistics } from './now-playing/ballistics.js';
import { CoverAndLyrics } from './now-playing/cover-and-lyrics.js';
import { panesOf } from './now-playing/layout.js';
import { drawLevels } from './now-playing/levels.js';
import { drawSpectrum } from './now-playing/spectrum.js';

const PAGE_LINES = 8;

function drawHeading(canvas: Canvas, { title, path, artist, album }: Track): void {
  canvas.text(0, 0, title ?? basename(path), 'heading');
  if (artist) canvas.text(0, 1, artist);
  if (album) canvas.text(0, artist ? 2 : 1, album, 'muted');
}

class NowPlayingView implements View {
  readonly title = 'Playing';
  private readonly context: Context;
  private readonly coverAndLyrics: CoverAndLyrics;
  private readonly meters = new MeterBallistics();
  private hasMeters = true;
  /** Names the stream that drives the redraws. The player measures levels only for a subscriber. */
  private readonly redrawStream$ = new Subject<'meters' | 'position' | undefined>();
  /** The top left corner of the lyrics pane, as last drawn. */
  private lyricsAt = { x: 0, y: 0 };

  readonly actions: Actions = {
    down: { keys: ['j', 'down'], summary: 'scroll the lyrics down', run: () => this.scroll(1) },
    up: { keys: ['k', 'up'], summary: 'scroll the lyrics up', run: () => this.scroll(-1) },
    'page-down': {
      keys: ['pagedown', 'ctrl-f'],
      summary: 'go down a page',
      run: () => this.scroll(PAGE_LINES),
    },
    'page-up': {
      keys: ['pageup', 'ctrl-b'],
      summary: 'go up a page',
      run: () => this.scroll(-PAGE_LINES),
    },
    'play-line': {
      keys: ['enter'],
      summary: 'play from the selected line',
      run: () => this.playLine(),
    },
    meters: {
      keys: ['v'],
      summary: 'hide or show the spectrum and levels',
      hint: 'meters',
      run: () => {
        this.hasMeters = !this.hasMeters;
      },
    },
  };

  constructor(context: Context) {
    this.context = context;
    this.coverAndLyrics = new CoverAndLyrics(context);
    this.redrawStream$
      .pipe(
        distinctUntilChanged(),
        tap(() => this.meters.update(null, performance.now())),
        switchMap((stream) => (stream ? context.observe(stream) : EMPTY)),
      )
      .subscribe((value) => {
        if (typeof value !== 'number') this.meters.update(value, performance.now());
        context.redraw();
      });
  }

  hidden(): void {
    this.redrawStream$.next(undefined);
    this.coverAndLyrics.cancel();
  }

  close(): void {
    this.hidden();
  }

  draw(canvas: Canvas): void {
    const { coverAndLyrics, meters, hasMeters } = this;
    const { track, state, position, output } = this.context.status;
    coverAndLyrics.update(track);
    const { cover, lyrics } = coverAndLyrics;
    const stream = hasMeters ? 'meters' : lyrics?.isTimed ? 'position' : undefined;
    this.redrawStream$.next(state === 'playing' ? stream : undefined);
    if (!track) {
      canvas.text(0, (canvas.height - 1) >> 1, 'Nothing is playing', 'muted', { align: 'center' });
      return;
    }
    const channels = meters.channels.length || (output.format ?? track.format).channels;
    const hasLyrics = lyrics !== undefined;
    const panes = panesOf(canvas, { aspect: cover?.aspect, hasLyrics, hasMeters, channels });
    cover?.draw(panes.cover);
    drawHeading(panes.heading, track);
    lyrics?.draw(panes.lyrics, position);
    drawSpectrum(panes.spectrum, meters.spectrum);
    drawLevels(panes.levels, meters.channels, channels);
    this.lyricsAt = { x: panes.lyrics.left - canvas.left, y: panes.lyrics.top - canvas.top };
  }

  mouse({ kind, x, y }: Mouse): unknown {
    if (kind === 'wheel-up' || kind === 'wheel-down') this.scroll(kind === 'wheel-up' ? -1 : 1);
    return kind === 'click' && x >= this.lyricsAt.x && this.playLine(y - this.lyricsAt.y);
  }

  private scroll(lines: number): void {
    this.coverAndLyrics.lyrics?.scroll(lines, this.context.status.position);
  }

  private playLine(row?: number): unknown {
    const seconds = this.coverAndLyrics.lyrics?.choose(row);
    // A seek rounds to a whole frame, so aim 1 ms late to land inside the line.
    return (
      seconds !== undefined && this.context.call('seek', { seconds: Math.max(0, seconds + 0.001) })
    );
  }
}

export const nowPlayingView: ViewFactory = (context) => new NowPlayingView(context);

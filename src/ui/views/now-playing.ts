import { basename } from 'node:path';
import type { Track } from '../../player/index.js';
import type { Canvas } from '../canvas.js';
import type { Actions, Context, Mouse, View, ViewMaker } from '../view.js';
import { Ballistics } from './now-playing/ballistics.js';
import { Companions } from './now-playing/cover-and-lyrics.js';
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
  private readonly companions: Companions;
  private readonly meters = new Ballistics();
  private hasMeters = true;
  private following: { stream: string; end(): void } | undefined;
  /** The corner of the lyrics, as last drawn. */
  private lyricsAt = { x: 0, y: 0 };

  readonly actions: Actions = {
    down: { keys: ['j', 'down'], summary: 'go down the lyrics', run: () => this.scroll(1) },
    up: { keys: ['k', 'up'], summary: 'go up the lyrics', run: () => this.scroll(-1) },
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
    'play-line': { keys: ['enter'], summary: 'play from that line', run: () => this.playLine() },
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
    this.companions = new Companions(context);
  }

  hidden(): void {
    this.follow(undefined);
    this.companions.cancel();
  }

  close(): void {
    this.hidden();
  }

  draw(canvas: Canvas): void {
    const { companions, meters, hasMeters } = this;
    const { track, state, position, output } = this.context.status;
    companions.update(track);
    const { cover, lyrics } = companions;
    const pace = hasMeters ? 'meters' : lyrics?.isTimed ? 'position' : undefined;
    this.follow(state === 'playing' ? pace : undefined);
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

  /** The stream that sets the pace of the frames. The player measures only for a follower. */
  private follow(stream: 'meters' | 'position' | undefined): void {
    if (stream === this.following?.stream) return;
    const { context, meters } = this;
    this.following?.end();
    meters.take(null, performance.now());
    this.following = stream && {
      stream,
      end: context.follow(stream, (value) => {
        if (typeof value !== 'number') meters.take(value, performance.now());
        context.redraw();
      }),
    };
  }

  private scroll(lines: number): void {
    this.companions.lyrics?.scroll(lines, this.context.status.position);
  }

  private playLine(row?: number): unknown {
    const seconds = this.companions.lyrics?.choose(row);
    // Just inside the line, since a seek lands on a whole frame.
    return (
      seconds !== undefined && this.context.call('seek', { seconds: Math.max(0, seconds + 0.001) })
    );
  }
}

export const nowPlayingView: ViewMaker = (context) => new NowPlayingView(context);

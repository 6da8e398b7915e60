import { basename } from 'node:path';
import type { Status } from '../../session/status.js';
import { formatTime } from '../../system/time.js';
import { chapterTitleAt } from '../../tags/chapters.js';
import { type Canvas, type Span, spansWidth } from '../canvas.js';
import type { Context } from '../view.js';
import { type MouseTargets, onClick } from './mouse-targets.js';

const SIGNS = { playing: '▶', paused: '‖', stopped: '■' };
const VOLUME_BAR_WIDTH = 10;
const MIN_BAR_WIDTH = 16;
/** With less room than this, the marks of chapters would hide the bar, and are left out. */
const CELLS_PER_CHAPTER = 1.5;

/** Draws the playback state, the track's title, artist and album, and its number in the queue. */
export function drawTrack(
  row: Canvas,
  status: Status,
  { call }: Context,
  targets: MouseTargets,
): void {
  const { state, track, index, queueLength } = status;
  const place = index === null ? '' : `${index + 1}/${queueLength}`;
  const note: Span[] = [
    [state === 'paused' ? 'paused  ' : '', 'warn'],
    [place, 'muted'],
  ];
  const noteWidth = row.width < 40 ? 0 : spansWidth(note) + 2;
  const chapter = chapterTitleAt(track?.chapters, status.position);
  const names: Span[] = track
    ? [
        [track.title ?? (basename(track.path) || track.path), 'title'],
        [chapter ? `  ${chapter}` : '', 'accent'],
        [track.artist ? `  ${track.artist}` : ''],
        [track.album ? `  ${track.album}` : '', 'muted'],
      ]
    : [[state === 'stopped' ? 'stopped' : 'opening…', 'muted']];
  row.text(0, 0, SIGNS[state], state === 'stopped' ? 'muted' : 'playing');
  row.spans(2, 0, names, { width: row.width - 2 - noteWidth });
  row.spans(row.width - noteWidth, 0, note, { align: 'right' });
  targets.add(
    row,
    0,
    2,
    onClick(() => call('toggle')),
  );
}

/** Draws the volume at the right end, and returns the x at which it starts. */
function drawVolume(
  row: Canvas,
  { volume, muted }: Status,
  { call }: Context,
  targets: MouseTargets,
): number {
  const width = row.width >= 120 ? VOLUME_BAR_WIDTH : 0;
  const lit = Math.ceil((volume / 100) * width);
  const spans: Span[] = [
    [width ? 'vol ' : 'vol', 'muted'],
    ['━'.repeat(lit), muted ? 'muted' : 'accent'],
    ['─'.repeat(width - lit), 'border'],
    [
      (muted ? 'mute' : `${Math.round(volume)}%`).padStart(5),
      muted || volume === 0 ? 'warn' : 'text',
    ],
  ];
  const x = row.width - spansWidth(spans);
  row.spans(x, 0, spans);
  targets.add(row, x, row.width, (kind) =>
    kind === 'wheel-up' || kind === 'wheel-down'
      ? call('volume', { percent: kind === 'wheel-up' ? 5 : -5, relative: true })
      : kind === 'click' && call('mute'),
  );
  return x;
}

/**
 * Draws the active modes. On a wide row, shuffle and repeat always show, so they can be clicked.
 */
function drawModes(row: Canvas, status: Status, { call }: Context, targets: MouseTargets): number {
  const { shuffle, shuffleAlbums, repeat, replayGain, crossfade } = status;
  const order = shuffleAlbums ? 'shuffle album' : shuffle ? 'shuffle on' : 'in order';
  const nextOrder = { on: !shuffleAlbums, album: shuffle };
  const { stopAfter, sleep, loop } = status;
  const isWide = row.width >= 60;
  const modes: [isShown: boolean, isOn: boolean, text: string, run: () => unknown][] = [
    [false, stopAfter, 'stop after', () => call('stop-after')],
    [false, sleep !== null, `sleep ${Math.ceil((sleep ?? 0) / 60)}m`, () => call('sleep')],
    [false, loop !== null, loop?.end === null ? 'A–' : 'A–B', () => call('loop')],
    [isWide, repeat !== 'off', `repeat ${repeat}`, () => call('repeat')],
    [isWide, shuffle, order, () => call('shuffle', nextOrder)],
    [false, replayGain !== 'off', `RG ${replayGain}`, () => call('replaygain')],
    [false, crossfade > 0, `fade ${crossfade}s`, () => {}],
  ];
  let x = row.width;
  for (const [isShown, isOn, text, run] of modes) {
    if (!(isShown || isOn) || x - text.length - 2 < MIN_BAR_WIDTH) continue;
    x -= text.length + 2;
    targets.add(row, x, row.text(x, 0, text, isOn ? 'accent' : 'muted'), onClick(run));
  }
  return x;
}

function drawBar(row: Canvas, status: Status, { call }: Context, targets: MouseTargets): void {
  const { position, duration, track } = status;
  const total = track?.isLive ? 'live' : duration ? formatTime(duration) : '-:--';
  const heard = formatTime(duration ? Math.min(position, duration) : position);
  const from = row.text(0, 0, heard.padStart(total.length), track ? 'text' : 'muted') + 1;
  const width = row.width - from - total.length - 1;
  if (width < 1) return;
  const bar = row.region(from, 0, width);
  bar.fill('─', 'border');
  row.text(from + width + 1, 0, total, 'muted');
  if (!duration) return;
  const cellOf = (seconds: number): number =>
    Math.round(Math.min(1, seconds / duration) * (width - 1));
  const head = cellOf(position);
  bar.text(0, 0, `${'━'.repeat(Math.max(0, head))}●`, 'accent');
  const chapters = track?.chapters ?? [];
  for (const { start } of chapters.length * CELLS_PER_CHAPTER <= width ? chapters : []) {
    const x = cellOf(start);
    if (x > 0 && x !== head) bar.text(x, 0, x < head ? '┿' : '┼', x < head ? 'accent' : 'muted');
  }
  const { start = null, end = null } = status.loop ?? {};
  if (start !== null) bar.text(cellOf(start), 0, '[', 'warn');
  if (end !== null) bar.text(cellOf(end), 0, ']', 'warn');
  targets.add(bar, 0, width, (kind, fraction) => {
    if (kind === 'wheel-up' || kind === 'wheel-down')
      return call('seek', { seconds: kind === 'wheel-up' ? 5 : -5, relative: true });
    // Stop a second short, or dragging to the end would skip through the following tracks.
    return call('seek', { seconds: Math.min(fraction * duration, Math.max(0, duration - 1)) });
  });
}

/** Draws the progress bar with its times, the modes and the volume. */
export function drawProgress(
  row: Canvas,
  status: Status,
  context: Context,
  targets: MouseTargets,
): void {
  let end = row.width;
  if (end >= 30) {
    end = drawVolume(row, status, context, targets);
    end = drawModes(row.region(0, 0, end), status, context, targets) - 3;
  }
  drawBar(row.region(0, 0, end), status, context, targets);
}

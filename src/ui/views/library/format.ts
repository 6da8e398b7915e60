import { homedir } from 'node:os';
import { isWithin } from '../../../library/folders.js';
import { formatTime } from '../../../system/time.js';
import type { Canvas, Span } from '../../canvas.js';
import { wrap } from '../../cells.js';

export const formatNumber = (count: number): string =>
  String(count).replace(/\B(?=(\d{3})+$)/g, ',');

export const formatCount = (count: number, noun: string): string =>
  `${formatNumber(count)} ${noun}${count === 1 ? '' : 's'}`;

export function formatLength(seconds = 0): string {
  if (seconds >= 48 * 3600) return formatCount(Math.round(seconds / (24 * 3600)), 'day');
  return seconds > 0 ? formatTime(seconds) : '';
}

export function withTilde(path: string): string {
  const home = homedir();
  return home.length > 1 && isWithin(path, home) ? `~${path.slice(home.length)}` : path;
}

/** Draws centred paragraphs in a pane that has nothing else to show. */
export function drawNotice(canvas: Canvas, paragraphs: readonly Span[]): void {
  const lines = paragraphs.flatMap(([text, style = 'muted']) =>
    wrap(text, canvas.width - 4).map((line): Span => [line, style]),
  );
  const top = Math.max(0, (canvas.height - lines.length - 1) >> 1);
  for (const [y, [line, style]] of lines.entries())
    canvas.text(0, top + y, line, style, { align: 'center' });
}

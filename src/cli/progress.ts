import { formatTime } from '../system/time.js';

const BAR_CELLS = { least: 8, most: 40 };

/**
 * Formats `1:23 / 4:56 [====------] note`. The bar is left out without a duration or enough width.
 */
export function progressLine(
  width: number,
  seconds: number,
  duration: number | undefined,
  note = '',
): string {
  const end = note && ` ${note}`;
  if (!duration) return `  ${formatTime(seconds)}${end}`;
  const total = formatTime(duration);
  const times = `  ${formatTime(seconds).padStart(total.length)} / ${total}`;
  const cells = Math.min(BAR_CELLS.most, width - times.length - end.length - ' []'.length);
  if (cells < BAR_CELLS.least) return times + end;
  const done = Math.round(cells * Math.min(1, Math.max(0, seconds / duration)));
  return `${times} [${'='.repeat(done).padEnd(cells, '-')}]${end}`;
}

import { UsageError } from '../../system/errors.js';
import { parseTime } from '../../system/time.js';
import { command } from './command.js';

/** The times that `sleep` without one steps through, in minutes. */
const SLEEP_STEPS = [15, 30, 45, 60, 90];
const WITH_UNITS = /^(?=.)(?:([\d.]+)h)?(?:([\d.]+)m(?:in)?)?(?:([\d.]+)s)?$/i;

const isOff = (word: unknown): boolean => String(word).toLowerCase() === 'off';

/** Reads seconds, a TIME, or a length with units such as `1h30m`. */
function secondsOf(word: string | number, usage: string): number {
  if (typeof word === 'number') return word;
  const units = WITH_UNITS.exec(word)?.slice(1);
  const seconds = units?.reduce((sum, part) => 60 * sum + Number(part ?? 0), 0) ?? parseTime(word);
  if (seconds === undefined || Number.isNaN(seconds))
    throw new UsageError(`"${word}" is not understood; write ${usage}`);
  return seconds;
}

/** The commands that end or repeat playback at a chosen time. */
export const TIMING_COMMANDS = {
  'stop-after': command({
    summary: 'stop at the end of this track, or cancel that',
    args: { on: 'boolean?' },
    run: ({ engine: { modes } }, { on }) => modes.setStopAfter(on ?? !modes.stopsAfterTrack),
  }),
  sleep: command({
    summary: 'fade out and pause after a time, such as 30m or 30:00; off cancels',
    args: { time: 'word?' },
    run({ sleep }, { time }): void {
      const minutesLeft = Math.ceil((sleep.remainingSeconds ?? 0) / 60);
      const step = SLEEP_STEPS.find((minutes) => minutes > minutesLeft);
      const wanted = time ?? (step ? 60 * step : 'off');
      if (isOff(wanted)) sleep.cancel();
      else sleep.set(secondsOf(wanted, 'sleep 30m, sleep 30:00 or sleep off'));
    },
  }),
  loop: command({
    summary: 'repeat from START to TIME, or off; alone, mark the start, the end, then off',
    args: { start: 'word?', end: 'time?' },
    async run({ engine: { modes } }, { start, end }): Promise<void> {
      const usage = 'loop 1:05 1:20, or loop off';
      if (start === undefined && end !== undefined)
        throw new UsageError('a loop with an end needs a start');
      if (start !== undefined && isOff(start)) return modes.clearLoop();
      await modes.ready();
      if (start === undefined) modes.markLoop();
      else if (end === undefined) modes.setLoopStart(secondsOf(start, usage));
      else modes.setLoop(secondsOf(start, usage), end);
    },
  }),
};

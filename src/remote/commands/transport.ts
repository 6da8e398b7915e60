import type { Engine } from '../../player/engine.js';
import { inRange } from '../../system/checks.js';
import { UsageError } from '../../system/errors.js';
import { CHAPTER_COMMANDS } from './chapter.js';
import { command } from './command.js';

function secondsAt({ track$, order, queue, state$ }: Engine, percent: number): number {
  if (state$.value === 'stopped') throw new Error('nothing is playing');
  // Just after a jump, the track being heard is still the one before.
  const isHeard = track$.value?.id === order.current?.item.id;
  const duration = (isHeard ? track$.value : queue.list(order.currentIndex, 1)[0])?.duration;
  if (duration === undefined) throw new Error('the length of this track is not known');
  return (duration * percent) / 100;
}

/** The commands that report and control playback. */
export const TRANSPORT_COMMANDS = {
  status: command({
    summary: 'show the current track and settings',
    run: (session) => session.status(),
  }),
  play: command({
    summary: 'play the track with this id, or in this row; or resume',
    args: { id: 'integer?', seconds: 'time?', row: 'flag?' },
    run: ({ engine }, { id, seconds, row }) =>
      engine.play({ id: row ? engine.queue.idAt(id ?? 0) : id, startSeconds: seconds }),
  }),
  pause: command({
    summary: 'pause playback',
    run: ({ engine }) => engine.pause(),
  }),
  resume: command({
    summary: 'resume after a pause',
    run: ({ engine }) => engine.resume(),
  }),
  toggle: command({
    summary: 'pause or play',
    run: ({ engine }) =>
      engine.isPaused || engine.state$.value === 'stopped' ? engine.play() : engine.pause(),
  }),
  stop: command({
    summary: 'stop playback and release the device',
    run: ({ engine }) => engine.stop(),
  }),
  next: command({
    summary: 'go to the next track',
    run: ({ engine }) => engine.next(),
  }),
  previous: command({
    summary: 'go to the previous track',
    run: ({ engine }) => engine.previous(),
  }),
  seek: command({
    summary: 'go to a time or a share of the track, or skip with + or -',
    args: { seconds: 'time?', relative: 'flag?', percent: 'percentage?' },
    run({ engine }, { seconds, relative, percent }) {
      if ((seconds === undefined) === (percent === undefined))
        throw new UsageError('seek needs seconds to be a number, or else percent');
      const amount =
        seconds ??
        secondsAt(engine, inRange('the percentage', percent ?? 0, relative ? -100 : 0, 100));
      engine.seek(amount + (relative ? engine.position : 0));
    },
  }),
  ...CHAPTER_COMMANDS,
};

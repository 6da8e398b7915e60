import { CHAPTER_COMMANDS } from './chapter.js';
import { command } from './command.js';

/** The commands that report and control playback. */
export const TRANSPORT_COMMANDS = {
  status: command({
    summary: 'show the current track and settings',
    run: (session) => session.status(),
  }),
  play: command({
    summary: 'play the track with this id, or resume',
    args: { id: 'integer?', seconds: 'time?' },
    run: ({ engine }, { id, seconds }) => engine.play({ id, startSeconds: seconds }),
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
    summary: 'go to a time, or skip with + or -',
    args: { seconds: 'time', relative: 'flag?' },
    run: ({ engine }, { seconds, relative }) =>
      engine.seek(seconds + (relative ? engine.position : 0)),
  }),
  ...CHAPTER_COMMANDS,
};

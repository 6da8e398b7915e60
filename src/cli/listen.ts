import { once } from 'node:events';
import { createPlayer } from '../player/index.js';
import { UsageError } from '../system/errors.js';
import { type ListeningFlags, runOptions } from './flags.js';
import { NowPlaying } from './now-playing.js';
import type { Run } from './run.js';

/** Plays `inputs` to the end, or until the user interrupts. No state is read or saved. */
export async function listen(inputs: string[], flags: ListeningFlags, run: Run): Promise<void> {
  const signal = run.catchInterruption();
  const interrupted = once(signal, 'abort');
  run.terminal.setBlocking(false);
  const { startSeconds, mpd, ...options } = runOptions(flags);
  if (mpd) throw new UsageError('--mpd is for play and daemon, not for the demo');
  const player = await createPlayer(options);
  const nowPlaying = new NowPlaying(player, run.terminal, flags.start);
  run.messages.follow(player);
  try {
    if (signal.aborted) return;
    // The first track starts while the rest are still being queued.
    const queued = player.add(inputs);
    player.play({ startSeconds });
    await Promise.race([Promise.all([queued, player.finished()]), interrupted]);
    nowPlaying.announce();
  } finally {
    await player.close();
  }
}

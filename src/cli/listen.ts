import { once } from 'node:events';
import { createPlayer } from '../player/index.js';
import { chainOptions, type ListeningFlags } from './flags.js';
import { NowPlaying } from './now-playing.js';
import type { Run } from './run.js';

/** Plays `inputs` to the end, or until the user interrupts. */
export async function listen(inputs: string[], flags: ListeningFlags, run: Run): Promise<void> {
  const signal = run.catchInterruption();
  const interrupted = once(signal, 'abort');
  const player = await createPlayer({
    ...chainOptions(flags),
    output: flags.output,
    volume: flags.volume,
    bufferMs: flags.buffer,
    shuffle: flags.shuffle,
    repeat: flags.repeat,
  });
  const nowPlaying = new NowPlaying(player, run.terminal, flags.start);
  player.log$.subscribe((line) => run.messages.log(line));
  player.faults$.subscribe((fault) => run.messages.fault(fault));
  try {
    if (signal.aborted) return;
    // The first track starts while the rest are still being queued.
    const queued = player.add(inputs);
    player.play({ startSeconds: flags.start });
    await Promise.race([Promise.all([queued, player.finished()]), interrupted]);
    nowPlaying.announce();
  } finally {
    await player.close();
  }
}

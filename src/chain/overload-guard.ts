import type { Sink } from '../plugin/index.js';
import type { FilterBranch } from './filter-branch.js';
import type { Stage } from './stage.js';

/** How far the filters may fall behind the music. About this much silence has then been heard. */
const MAX_LAG_SECONDS = 0.8;
/** One block adds at most this, since the whole process may have been suspended during it. */
const MAX_LAG_PER_BLOCK_SECONDS = 0.2;

/** Bypasses the heaviest filter when the filters together cannot keep up with the music. */
export class OverloadGuard {
  private lagSeconds = 0;
  private outputSeconds = 0;

  /** Wraps the chain's sink, since a chain that puts out more than it takes has more time too. */
  watch(sink: Sink): Sink {
    return {
      playSamples: (block) => {
        this.outputSeconds += block.frames / block.format.sampleRate;
        return sink.playSamples(block);
      },
    };
  }

  /** Call after the chain has played a block that lasts `inputSeconds`. */
  check(stages: readonly Stage[], inputSeconds: number): void {
    const seconds = Math.max(inputSeconds, this.outputSeconds);
    this.outputSeconds = 0;
    let busySeconds = 0;
    let heaviest: FilterBranch | undefined;
    for (const { slot } of stages) {
      const branch = slot?.branch;
      const spent = branch?.takeBusySeconds() ?? 0;
      busySeconds += spent;
      if (branch && spent > 0 && branch.load > (heaviest?.load ?? 0)) heaviest = branch;
    }
    const lateSeconds = Math.min(MAX_LAG_PER_BLOCK_SECONDS, busySeconds - seconds);
    this.lagSeconds = Math.max(0, this.lagSeconds + lateSeconds);
    if (this.lagSeconds < MAX_LAG_SECONDS || !heaviest) return;
    this.lagSeconds = 0;
    const percent = Math.round((100 * busySeconds) / seconds);
    heaviest.fail(new Error(`it is too slow to play live: the chain's load was ${percent}%`));
  }
}

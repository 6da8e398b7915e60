import type { Engine } from '../../player/engine.js';
import { loadTags } from '../../queue/item-tags.js';
import { nextChapterStart, previousChapterStart } from '../../tags/chapters.js';
import { detailsOf } from '../../tags/entry-tags.js';
import type { Chapter } from '../../tags/tags.js';
import { command } from './command.js';

/** Returns the current track's chapters, and throws if there are none to move between. */
async function currentChapters(engine: Engine): Promise<readonly Chapter[]> {
  const item = engine.order.current?.item;
  if (!item || engine.state$.value === 'stopped') throw new Error('nothing is playing');
  // Just after a track has started, its tags may still be on their way.
  if (!item.tags && !engine.track$.value?.isLive) await loadTags(item, true);
  if (engine.order.current?.item !== item) return currentChapters(engine);
  const { chapters } = detailsOf(item.entry, item.tags);
  if (chapters.length === 0) throw new Error('this track has no chapters');
  return chapters;
}

/** The commands that move between the chapters of a track. */
export const CHAPTER_COMMANDS = {
  'chapter.next': command({
    summary: 'go to the next chapter, or from the last one to the next track',
    async run({ engine }): Promise<void> {
      const start = nextChapterStart(await currentChapters(engine), engine.position);
      const { current } = engine.order;
      if (start !== undefined) engine.seek(start);
      else if (current && engine.order.after(current)) engine.next();
      // Ending the queue here would cost the listener their place in the book.
      else throw new Error('this is the last chapter');
    },
  }),
  'chapter.previous': command({
    summary: 'go to the start of this chapter, or from near there to the one before',
    async run({ engine }): Promise<void> {
      engine.seek(previousChapterStart(await currentChapters(engine), engine.position));
    },
  }),
};

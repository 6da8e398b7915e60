import type { Chapter } from './tags.js';

/** Up to this far into a chapter, "previous" means the chapter before, and not this one's start. */
const RESTART_SECONDS = 3;
/** A seek lands on a whole frame, which may be a little before the chapter's start. */
const TOLERANCE_SECONDS = 0.01;

/** Returns the index of the chapter that holds `seconds`, or -1 before the first one. */
const chapterIndexAt = (chapters: readonly Chapter[], seconds: number): number =>
  chapters.findLastIndex(({ start }) => start <= seconds + TOLERANCE_SECONDS);

/** Returns the title of the chapter that holds `seconds`, if there is one. */
export const chapterTitleAt = (
  chapters: readonly Chapter[] | undefined,
  seconds: number,
): string | undefined => chapters?.[chapterIndexAt(chapters, seconds)]?.title;

/** Returns where the next chapter starts, or undefined in the last one. */
export function nextChapterStart(
  chapters: readonly Chapter[],
  seconds: number,
): number | undefined {
  return chapters[chapterIndexAt(chapters, seconds) + 1]?.start;
}

/** Returns the start of the chapter before, or of this one if it is well under way. */
export function previousChapterStart(chapters: readonly Chapter[], seconds: number): number {
  const index = chapterIndexAt(chapters, seconds);
  const isUnderWay = index >= 0 && seconds - chapters[index].start > RESTART_SECONDS;
  return chapters[isUnderWay ? index : index - 1]?.start ?? 0;
}

/** Returns the chapters that sound in a slice of a file, with times from the slice's start. */
export function chaptersOfSlice(
  chapters: readonly Chapter[],
  { start = 0, end = Number.POSITIVE_INFINITY }: { start?: number; end?: number },
): Chapter[] {
  return chapters
    .slice(Math.max(0, chapterIndexAt(chapters, start)))
    .filter((chapter) => chapter.start < end - TOLERANCE_SECONDS)
    .map((chapter) => ({ title: chapter.title, start: Math.max(0, chapter.start - start) }));
}

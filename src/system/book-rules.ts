/** The `[books]` table of config.toml. A track that meets any of these rules resumes. */
export interface BookRules {
  /** Whether having chapters makes a track a book. */
  chapters: boolean;
  /** File extensions, without the dot. */
  extensions: string[];
  genres: string[];
  /** A track of at least this length resumes. 0 turns the rule off. */
  minutes: number;
}

export const DEFAULT_BOOK_RULES: Readonly<BookRules> = {
  chapters: true,
  extensions: ['m4b'],
  genres: [
    ...['Audiobook', 'Podcast', 'Speech', 'Spoken Word', 'Audio Theatre', 'Audio Drama'],
    ...['Books & Spoken', 'Hörbuch', 'Hörspiel', 'Livre audio', 'Audiolibro'],
  ],
  minutes: 30,
};

/** Sets one rule from the config file. Returns what is wrong with it, if anything. */
export function setBookRule(rules: BookRules, key: string, value: unknown): string | undefined {
  if (key === 'chapters') {
    if (typeof value !== 'boolean') return 'chapters takes true or false';
    rules.chapters = value;
  } else if (key === 'minutes') {
    if (!(typeof value === 'number' && value >= 0)) return 'minutes takes a number from 0';
    rules.minutes = value;
  } else if (key === 'extensions' || key === 'genres') {
    const words = [value].flat();
    if (!words.every((word): word is string => typeof word === 'string'))
      return `${key} takes a list of words in quotes`;
    rules[key] = words;
  } else return `[books] has chapters, extensions, genres and minutes, not "${key}"`;
  return undefined;
}

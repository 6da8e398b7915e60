import type { Command } from 'commander';
import { existsSync } from '../../system/file-system.js';
import { examples } from '../help.js';
import type { Run } from '../run.js';

const QUERY = `
QUERY is words, all of which must match, and fields: artist: albumartist: album: title:
genre: composer: year:1970..1989 rating:5 plays:10.. added:30d. Quotes hold spaces.
`;

export const FIND_FLAG = ['--find <QUERY>', 'play the tracks of the library that match'] as const;

/**
 * Returns the inputs among a command's arguments. In `--find bjork joga`, a word that is neither a
 * path nor a file's name belongs to the query, and is moved to `flags.find`.
 */
export async function withoutQueryWords(
  words: string[],
  flags: { find?: string },
): Promise<string[]> {
  if (flags.find === undefined) return words;
  const { parseQuery, queryOfWords } = await import('../../library/query.js');
  const isInput = (word: string): boolean => /[\\/]/.test(word) || existsSync(word);
  flags.find = queryOfWords([flags.find, ...words.filter((word) => !isInput(word))]);
  parseQuery(flags.find);
  return words.filter(isInput);
}

export function addFind(program: Command, run: Run): void {
  program
    .command('find')
    .description('scan the library, and list the tracks that match')
    .argument('<QUERY...>', 'words and fields')
    .option('--json', 'print JSON')
    .addHelpText(
      'after',
      QUERY + examples('find bjork joga', `find 'artist:"Nina Simone" year:1960..1969' --json`),
    )
    .action(async (words: string[], flags: { json?: boolean }) => {
      const { find } = await import('../find.js');
      await find(words, flags, run);
    });
}

import type { Command } from 'commander';
import { examples } from '../help.js';
import type { Run } from '../run.js';

const QUERY = `
QUERY is words, all of which must match, and fields: artist: albumartist: album: title:
genre: composer: year:1970..1989 rating:5 plays:10.. added:30d. Quotes hold spaces.
`;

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

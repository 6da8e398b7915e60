import { type Command, Option } from 'commander';
import { addListeningFlags, type ListeningFlags } from '../flags.js';
import { specAndExamples } from '../help.js';
import type { Run } from '../run.js';
import { FIND_FLAG, withoutQueryWords } from './find.js';

export function addDaemon(program: Command, run: Run): void {
  addListeningFlags(program.command('daemon'))
    .option(...FIND_FLAG)
    .description('run the player without a screen, until chainplay ctl quit')
    .argument('[INPUT...]', 'what to play; the default is the saved queue')
    .addOption(new Option('--recover', 'resume the last run, with its flags').hideHelp())
    .addHelpText('after', specAndExamples('daemon &', 'daemon --output pulse ~/Music --shuffle'))
    .action(async (words: string[], flags: ListeningFlags & { recover?: boolean }) => {
      const inputs = await withoutQueryWords(words, flags);
      const { hostPlayer } = await import('../host-player.js');
      await hostPlayer(inputs, flags, { isDaemon: true, recovers: flags.recover }, run);
    });
}

import type { Command } from 'commander';
import { UsageError } from '../../system/errors.js';
import { existsSync } from '../../system/file-system.js';
import { withStdinPath } from '../../tags/entry.js';
import { addListeningFlags, type ListeningFlags } from '../flags.js';
import { specAndExamples } from '../help.js';
import type { Run } from '../run.js';
import { playOnScreen, suitsScreen, wantsScreen } from '../screen.js';
import { FIND_FLAG, withoutQueryWords } from './find.js';

/** Points `chainplay pause` to `chainplay ctl pause`, instead of reporting a missing file. */
async function refuseRemoteCommand([first = '', ...rest]: string[]): Promise<void> {
  if (!/^[a-z]+$/.test(first) || existsSync(first) || rest.some(existsSync)) return;
  const { isMethod } = await import('../../remote/commands.js');
  if (!isMethod(first) && !isMethod(`${first}.list`)) return;
  throw new UsageError(
    `there is no file "${first}"; to control the player, run chainplay ctl ${first}`,
  );
}

export function addPlay(program: Command, run: Run): void {
  addListeningFlags(program.command('play', { isDefault: true }))
    .option(...FIND_FLAG)
    .description('play music; this is the default command')
    .argument(
      '[INPUT...]',
      'files, folders, playlists, cue sheets or URLs; the default is the saved queue',
    )
    .addHelpText(
      'after',
      specAndExamples(
        'song.flac -f ./tremolo.ts,rate=7 -f gain,db=-3',
        '--shuffle --repeat all *.opus',
        'lecture.mp3 --start 1:02:30 --output portaudio',
        'play -- -odd-name.wav',
      ),
    )
    .action(async (words: string[], flags: ListeningFlags, command: Command) => {
      const inputs = withStdinPath(await withoutQueryWords(words, flags));
      await refuseRemoteCommand(inputs);
      if (wantsScreen(flags) && suitsScreen(inputs))
        return playOnScreen({ inputs, flags, command }, run);
      const { hostPlayer } = await import('../host-player.js');
      await hostPlayer(inputs, flags, { isDaemon: false }, run);
    });
}

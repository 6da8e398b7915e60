import type { Command } from 'commander';
import { addListeningFlags, type ListeningFlags } from '../flags.js';
import { specAndExamples } from '../help.js';
import type { Run } from '../run.js';
import { playOnScreen, suitsScreen, wantsScreen } from '../screen.js';

export function addPlay(program: Command, run: Run): void {
  addListeningFlags(program.command('play', { isDefault: true }))
    .description('play music; the word play may be left out')
    .argument('[INPUT...]', 'files, folders, playlists, cue sheets, URLs; with none, resumes')
    .addHelpText(
      'after',
      specAndExamples(
        'song.flac -f ./tremolo.ts,rate=7 -f gain,db=-3',
        '--shuffle --repeat all *.opus',
        'lecture.mp3 --start 1:02:30 --output portaudio',
        'play -- -odd-name.wav',
      ),
    )
    .action(async (inputs: string[], flags: ListeningFlags, command: Command) => {
      if (wantsScreen(flags) && suitsScreen(inputs))
        return playOnScreen({ inputs, flags, command }, run);
      const { hostPlayer } = await import('../host-player.js');
      await hostPlayer(inputs, flags, { isDaemon: false }, run);
    });
}

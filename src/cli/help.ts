import type { Command } from 'commander';

const SPEC =
  'SPEC is NAME[,key=value...].\nNAME is a path, or a name that chainplay plugins lists.';

/** Formats the examples that end a command's help. Each call omits the leading `chainplay`. */
export function examples(...calls: string[]): string {
  return `\nExamples:\n${calls.map((call) => `  chainplay ${call}`).join('\n')}`;
}

/** Formats the examples, after an explanation of SPEC. */
export function specAndExamples(...calls: string[]): string {
  return `\n${SPEC}\n${examples(...calls)}`;
}

/** Formats the end of the program's help, including the flags of `play`, the default command. */
export function overview(program: Command): string {
  const help = program.createHelp();
  help.prepareContext({ helpWidth: process.stdout.columns || 80 });
  const flags = program.commands.find((command) => command.name() === 'play')?.options ?? [];
  const width = Math.max(...flags.map((flag) => help.optionTerm(flag).length));
  const lines = flags.map((flag) =>
    help.formatItem(help.optionTerm(flag), width, help.optionDescription(flag), help),
  );
  const end = specAndExamples(
    'demo',
    '~/Music --shuffle',
    'song.flac -f peq,file=headphones.txt -f ./tremolo.ts,rate=7',
    'song.flac -f ladspa:Plate',
    'song.mid -f lfo -f gain --link lfo.out=gain.db:-20..0',
    'render song.flac -f gain,db=-6 -o quieter.opus',
    'help render',
  );
  return `\nOptions for playing:\n${lines.join('\n')}\n${end}`;
}

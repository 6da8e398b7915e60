import type { Command } from 'commander';
import { COMMANDS, type Method } from '../../remote/commands.js';
import { usageOf } from '../../remote/words.js';
import type { ControlFlags } from '../control.js';
import { examples } from '../help.js';
import type { Run } from '../run.js';
import { FIELDS } from '../status-format.js';

function helpText(): string {
  const methods = (Object.keys(COMMANDS) as Method[]).filter((method) => method !== 'unsubscribe');
  const width = Math.max(...methods.map((method) => usageOf(method).length));
  const lines = methods.map(
    (method) => `  ${usageOf(method).padEnd(width)}  ${COMMANDS[method].summary}`,
  );
  const end = examples(
    'ctl toggle',
    'ctl seek +30',
    'ctl queue add ~/Music/new',
    'ctl chain set gain db=-6',
    "ctl status --follow --wait --format '[{artist} - ]{title} {position}/{duration}'",
  );
  return `\nCommands:\n${lines.join('\n')}\n\nFields of --format: ${Object.keys(FIELDS).join(' ')}\n${end}`;
}

export function addCtl(program: Command, run: Run): void {
  program
    .command('ctl')
    .description('control the running player')
    .argument('<COMMAND...>', 'one of the commands below, with its arguments')
    .option('--json', 'print the result as JSON')
    .option(
      '--format <TEXT>',
      'print the status using this template of {field} names and [optional] parts',
    )
    .option('--follow', 'print the status again whenever it changes')
    .option('--wait', 'wait for a player; with --follow, carry on through its restarts')
    // A word such as -1:30 or --force belongs to the command.
    .allowUnknownOption()
    .showHelpAfterError('Try chainplay ctl --help.')
    .addHelpText('after', helpText)
    .action(async (words: string[], flags: ControlFlags, command: Command) => {
      if (words[0] === 'help') command.help();
      const { control } = await import('../control.js');
      await control(words, flags, run);
    });
}

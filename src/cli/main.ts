import { Command, CommanderError } from 'commander';
import { LoadError } from '../plugin-runtime/loaded-plugin.js';
import { UsageError } from '../system/errors.js';
import { exactArguments, useExactWorkingFolder } from '../system/file-names.js';
import { version } from '../system/installation.js';
import { addCompletion } from './commands/completion.js';
import { addCtl } from './commands/ctl.js';
import { addDaemon } from './commands/daemon.js';
import { addDemo } from './commands/demo.js';
import { addDevices } from './commands/devices.js';
import { addDoctor } from './commands/doctor.js';
import { addFind } from './commands/find.js';
import { addList } from './commands/list.js';
import { addLoudness } from './commands/loudness.js';
import { addPlay } from './commands/play.js';
import { addPlugins } from './commands/plugins.js';
import { addRender } from './commands/render.js';
import { overview } from './help.js';
import { hasCode, Run } from './run.js';
import { printableLines } from './terminal.js';
import { tuneV8 } from './v8-flags.js';

/** The commands, in the order of `--help`. Each imports what it needs only when it is run. */
const COMMANDS = [
  addPlay,
  addRender,
  addList,
  addFind,
  addLoudness,
  addDemo,
  addCtl,
  addDaemon,
  addPlugins,
  addDevices,
  addDoctor,
  addCompletion,
];

function createProgram(run: Run): Command {
  const program = new Command('chainplay')
    .description('Plays music through a chain of filters that you can write yourself.')
    .usage('[play] [options] [INPUT...]\n       chainplay COMMAND [options]')
    .version(version(), '-V, --version', 'print the version')
    .option('--verbose', 'also print trace lines, and the stack of each error')
    .on('option:verbose', () => run.messages.beVerbose())
    .helpOption('-h, --help', 'print this help')
    .helpCommand('help [COMMAND]', "print a command's help")
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({
      outputError: (text, write) =>
        write(`chainplay: ${printableLines(text.replace(/^error: /, ''))}\n`),
    })
    .showHelpAfterError('Try chainplay --help.')
    .addHelpText('after', ({ command }) => overview(command))
    .exitOverride();
  for (const add of COMMANDS) add(program, run);
  return program;
}

/** Commander would take the word after a leading `--` for a command. */
function withCommand(args: string[]): string[] {
  return args.find((arg) => arg !== '--verbose') === '--' ? ['play', ...args] : args;
}

function statusAfter(error: unknown, run: Run): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  // The reader has closed stdout, as in `chainplay render -o - | head`, which is not an error.
  if (hasCode(error, 'EPIPE')) return run.messages.status;
  run.messages.error(error);
  return error instanceof UsageError || error instanceof LoadError ? 2 : 1;
}

/** Runs the command line `args`, then ends the process. */
export async function main(args: string[]): Promise<void> {
  const run = new Run();
  tuneV8();
  useExactWorkingFolder();
  try {
    await createProgram(run).parseAsync(withCommand(exactArguments(args)), { from: 'user' });
    await run.end(run.messages.status);
  } catch (error) {
    await run.end(statusAfter(error, run));
  }
}

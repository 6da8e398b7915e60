import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Command } from 'commander';
import { packageFile } from '../../system/installation.js';
import { printable } from '../../system/printable.js';
import { addListeningFlags, type ListeningFlags } from '../flags.js';
import { specAndExamples } from '../help.js';
import type { Run } from '../run.js';
import { playOnScreen, wantsScreen } from '../screen.js';

async function playDemo(flags: ListeningFlags, command: Command, run: Run): Promise<void> {
  const { demoWav } = await import('../demo-music.js');
  const music = demoWav();
  const tremolo = packageFile('examples/tremolo.ts');
  const hasFilters = flags.filter !== undefined || flags.preset !== undefined;
  if (!hasFilters)
    run.terminal.print(`The demo plays through a filter that you can copy: ${printable(tremolo)}`);
  // An uncaught signal would skip the `exit` event, and the folder would not be removed.
  run.catchInterruption();
  const { removeLeftovers } = await import('../../system/temporary-files.js');
  await removeLeftovers(tmpdir(), /^chainplay-demo-(?<pid>\d+)-\w{6}$/);
  const folder = mkdtempSync(join(tmpdir(), `chainplay-demo-${process.pid}-`));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  const path = join(folder, 'demo.wav');
  writeFileSync(path, music);
  const filter = hasFilters ? flags.filter : [tremolo.replaceAll(',', '\\,')];
  if (!wantsScreen(flags)) {
    const { listen } = await import('../listen.js');
    return listen([path], { ...flags, filter }, run);
  }
  // The demo gets its own socket and state, so that the user's player and queue are unaffected.
  process.env.CHAINPLAY_SOCKET = join(folder, 'socket');
  process.env.XDG_STATE_HOME = folder;
  const looped = { repeat: 'all', ...flags, filter } as const;
  await playOnScreen({ inputs: [path], flags: looped, command, isDemo: true }, run);
}

export function addDemo(program: Command, run: Run): void {
  addListeningFlags(program.command('demo'))
    .description('play a short piece through a tremolo')
    .addHelpText('after', specAndExamples('demo', 'demo -f ./my-filter.ts --repeat one'))
    .action((flags: ListeningFlags, command: Command) => playDemo(flags, command, run));
}

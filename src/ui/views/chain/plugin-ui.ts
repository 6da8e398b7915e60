import { spawnSync } from 'node:child_process';
import type { FilterStatus } from '../../../chain-editor/status.js';
import { desktopOf } from '../../../osc/caller.js';
import { packageFile } from '../../../system/installation.js';
import type { Context } from '../../view.js';

/** Turns off mouse reports and bracketed paste, and restores wrapping, cursor and main screen. */
const RESTORE_TERMINAL = '\x1b[?2004l\x1b[?1006l\x1b[?1002l\x1b[?1000l\x1b[?7h\x1b[?25h\x1b[?1049l';
const ALTERNATE_SCREEN = '\x1b[?1049h';

/** Runs a terminal UI synchronously, so that the screen neither draws nor reads keys meanwhile. */
function runInThisTerminal(id: string): void {
  const words = [packageFile('bin/chainplay.js'), 'ctl', 'chain', 'ui', '--', id];
  process.stdout.write(RESTORE_TERMINAL);
  // The terminal stays raw, so that Ctrl-C reaches the UI as a key and cannot end the player.
  const { stderr, error } = spawnSync(process.execPath, words, {
    stdio: ['inherit', 'inherit', 'pipe'],
    encoding: 'utf8',
  });
  process.stdout.write(ALTERNATE_SCREEN);
  // SIGCONT makes the display set up the terminal again and redraw, as it does after `fg`.
  if (process.platform !== 'win32') process.kill(process.pid, 'SIGCONT');
  if (error || stderr) throw error ?? new Error(stderr.replace(/^chainplay: /, '').trim());
}

/** Opens a filter's own UI, either in a window or in this terminal in place of the screen. */
export async function openPluginUi(context: Context, filter: FilterStatus): Promise<void> {
  const { id } = filter;
  if (filter.hasTerminalUi) return runInThisTerminal(id);
  context.say(`Opening the UI of ${id}`);
  // A window is slow to open, so key handling does not wait for it.
  context.attempt(() => context.call('chain.ui', { id, caller: { env: desktopOf(process.env) } }));
}

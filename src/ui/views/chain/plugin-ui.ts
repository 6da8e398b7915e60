import { spawnSync } from 'node:child_process';
import type { FilterStatus } from '../../../chain-editor/status.js';
import { desktopOf } from '../../../osc/caller.js';
import { packageFile } from '../../../system/installation.js';
import type { Context } from '../../view.js';

/** No mouse or paste marks; wrapping, the cursor and the first screen. */
const RESTORE_TERMINAL = '\x1b[?2004l\x1b[?1006l\x1b[?1002l\x1b[?1000l\x1b[?7h\x1b[?25h\x1b[?1049l';
const ALTERNATE_SCREEN = '\x1b[?1049h';

/** The call is synchronous so that the screen neither draws nor reads a key meanwhile. */
function runInThisTerminal(id: string): void {
  const words = [packageFile('bin/chainplay.js'), 'ctl', 'chain', 'ui', '--', id];
  process.stdout.write(RESTORE_TERMINAL);
  // The terminal stays raw, so that Ctrl-C reaches the UI as a key and cannot end the player.
  const { stderr, error } = spawnSync(process.execPath, words, {
    stdio: ['inherit', 'inherit', 'pipe'],
    encoding: 'utf8',
  });
  process.stdout.write(ALTERNATE_SCREEN);
  // As after `fg`, the display then sets the terminal up again and draws everything.
  if (process.platform !== 'win32') process.kill(process.pid, 'SIGCONT');
  if (error || stderr) throw error ?? new Error(stderr.replace(/^chainplay: /, '').trim());
}

/** Opens a filter's own UI: a window on this desktop, or in place of the screen until it ends. */
export async function openPluginUi(context: Context, filter: FilterStatus): Promise<void> {
  const { id } = filter;
  if (filter.hasTerminalUi) return runInThisTerminal(id);
  context.say(`Opening the UI of ${id}`);
  // A window takes a while to start, and the keys must not wait for it.
  context.attempt(() => context.call('chain.ui', { id, caller: { env: desktopOf(process.env) } }));
}

import { onTestFinished } from 'vitest';
import { runCli } from './cli.js';
import { needs } from './needs.js';
import { scratch } from './scratch.js';
import { openTerminal } from './terminal.js';

/**
 * Runs `chainplay ...args` in a terminal as `openTerminal` makes it; skips the test without tmux.
 * `config` is the text of config.toml. The terminal and the player end with the test.
 */
export function startScreen(context, args, { config, cwd = scratch(), ...options } = {}) {
  needs(context, 'tmux');
  const home = scratch(config === undefined ? {} : { 'chainplay/config.toml': config });
  const screen = openTerminal(home, { ...options, cwd });
  onTestFinished(screen.close);
  screen.run(args);
  return {
    ...screen,
    /** The answer of `chainplay ctl`, or undefined when it fails. */
    async ctl(...words) {
      const { status, stdout } = await runCli(['ctl', ...words, '--json'], {
        env: screen.env,
        cwd,
      });
      return status === 0 ? JSON.parse(stdout || 'null') : undefined;
    },
  };
}

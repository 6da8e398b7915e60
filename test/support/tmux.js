import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { BIN, runCli } from './cli.js';
import { needs } from './needs.js';
import { scratch } from './scratch.js';

const quoted = (word) => `'${word.replaceAll("'", "'\\''")}'`;
const PATIENCE = { timeout: 15_000, interval: 40 };

/**
 * Runs `chainplay ...args` from a shell in a tmux of its own, with its own state and socket; skips
 * the test without tmux. `config` is the text of config.toml. The terminal and the player end with
 * the test. When chainplay ends, the shell prints `exit=STATUS`.
 */
export function startScreen(context, args, options = {}) {
  needs(context, 'tmux');
  const { columns = 80, rows = 24, config, cwd = scratch() } = options;
  const home = scratch(config === undefined ? {} : { 'chainplay/config.toml': config });
  const env = {
    XDG_CONFIG_HOME: home,
    XDG_STATE_HOME: join(home, 'state'),
    XDG_CACHE_HOME: join(home, 'cache'),
    XDG_RUNTIME_DIR: home,
    LC_ALL: 'C.UTF-8',
    NO_COLOR: '',
    ...options.env,
  };
  const tmux = (...words) =>
    execFileSync('tmux', ['-u', '-f', '/dev/null', '-S', join(home, 'tmux'), ...words], {
      env: { ...process.env, ...env, PS1: '$ ' },
      encoding: 'utf8',
    });
  const screen = {
    env,
    tmux,
    /** What is shown, as plain text or with its colours as escapes. */
    text: () => tmux('capture-pane', '-p'),
    styled: () => tmux('capture-pane', '-p', '-e', '-N'),
    /** Keys by tmux's names: `j`, `Enter`, `C-c`, `Left`. */
    press: (...keys) => tmux('send-keys', '--', ...keys),
    type: (text) => tmux('send-keys', '-l', '--', text),
    /** From 0. Button 0 is the left one, 64 and 65 the wheel up and down. */
    click(x, y, button = 0, times = 1) {
      const event = `\x1b[<${button};${x + 1};${y + 1}`;
      screen.type((button < 64 ? `${event}M${event}m` : `${event}M`).repeat(times));
    },
    resize: (x, y) => tmux('resize-window', '-x', String(x), '-y', String(y)),
    /** Waits until `check` returns something true, and resolves to that. */
    until: (check) =>
      vi.waitFor(async () => {
        const result = await check();
        if (!result) throw new Error(`waited for ${check}, and the screen is:\n${screen.text()}`);
        return result;
      }, PATIENCE),
    /** Waits for a string or a pattern, and resolves to the screen's text. */
    shows: (wanted) =>
      vi.waitFor(() => {
        const text = screen.text();
        if (typeof wanted === 'string' ? text.includes(wanted) : wanted.test(text)) return text;
        throw new Error(`waited for ${wanted}, and the screen is:\n${text}`);
      }, PATIENCE),
    /** The answer of `chainplay ctl`, or undefined when it fails. */
    async ctl(...words) {
      const { status, stdout } = await runCli(['ctl', ...words, '--json'], { env, cwd });
      return status === 0 ? JSON.parse(stdout || 'null') : undefined;
    },
    /** Starts chainplay again, once it has ended. */
    run(words) {
      const line = [process.execPath, BIN, ...words].map(quoted).join(' ');
      const term = env.TERM ? `TERM=${env.TERM} ` : '';
      screen.type(`clear; ${term}${line}; echo "exit=$?"\n`);
    },
  };
  tmux('new-session', '-d', '-x', String(columns), '-y', String(rows), '-c', cwd, 'sh', '-i');
  onTestFinished(() => {
    tmux('kill-server');
    try {
      execFileSync(process.execPath, [BIN, 'ctl', 'quit'], {
        env: { ...process.env, ...env },
        stdio: 'ignore',
      });
    } catch {
      // The player has ended already.
    }
  });
  tmux('set', 'status', 'off');
  screen.resize(columns, rows);
  screen.run(args);
  return screen;
}

import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { BIN, quoted } from './command-line.js';

const PATIENCE_MS = 15_000;
const LOOK_MS = 40;

/**
 * A shell in a tmux of its own, whose config, state and socket are in the folder `home`. It needs
 * no test runner, so the benchmark and the screenshot use it too.
 */
export function openTerminal(home, { columns = 80, rows = 24, cwd = home, ...options } = {}) {
  const env = {
    XDG_CONFIG_HOME: home,
    XDG_STATE_HOME: join(home, 'state'),
    XDG_CACHE_HOME: join(home, 'cache'),
    XDG_DATA_HOME: join(home, 'data'),
    XDG_RUNTIME_DIR: home,
    CHAINPLAY_SOCKET: '',
    DBUS_SESSION_BUS_ADDRESS: 'disabled:',
    LC_ALL: 'C.UTF-8',
    NO_COLOR: '',
    ...options.env,
  };
  const spawning = { env: { ...process.env, ...env, PS1: '$ ' }, encoding: 'utf8' };
  const tmux = (...words) =>
    execFileSync('tmux', ['-u', '-f', '/dev/null', '-S', join(home, 'tmux'), ...words], spawning);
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
    async until(check, wanted = check) {
      let cause;
      for (const end = Date.now() + PATIENCE_MS; Date.now() < end; await sleep(LOOK_MS)) {
        try {
          const result = await check();
          if (result) return result;
        } catch (error) {
          cause = error;
        }
      }
      throw new Error(`waited for ${wanted}, and the screen is:\n${screen.text()}`, { cause });
    },
    /** Waits for a string or a pattern, and resolves to the screen's text. */
    shows: (wanted) =>
      screen.until(() => {
        const text = screen.text();
        return (typeof wanted === 'string' ? text.includes(wanted) : wanted.test(text)) && text;
      }, wanted),
    /** Starts chainplay. When it ends, the shell prints `exit=STATUS`. */
    run(words) {
      const line = [process.execPath, BIN, ...words].map(quoted).join(' ');
      const term = env.TERM ? `TERM=${env.TERM} ` : '';
      screen.type(`clear; ${term}${line}; echo "exit=$?"\n`);
    },
    /** The process id of the chainplay that the shell runs. */
    pid() {
      const shell = tmux('display', '-p', '#{pane_pid}').trim();
      return Number(execFileSync('pgrep', ['-P', shell]));
    },
    /** Ends the terminal, and the player if it still runs. */
    close() {
      tmux('kill-server');
      spawnSync(process.execPath, [BIN, 'ctl', 'quit'], spawning);
    },
  };
  tmux('new-session', '-d', '-x', String(columns), '-y', String(rows), '-c', cwd, 'sh', '-i');
  tmux('set', 'status', 'off');
  screen.resize(columns, rows);
  return screen;
}

import { completeCommand, runCommand } from './command-line.js';
import { askForInput } from './path-prompt.js';
import type { Action, Actions, Context } from './view.js';

/** What only the screen as a whole can do. */
interface Controls {
  readonly viewNames: readonly string[];
  stepView(by: number): void;
  help(): void;
  refresh(): void;
  suspend(): void;
  detach(): void;
  quit(): void;
}

function transportActions(context: Context): Actions {
  const command = (line: string, summary: string, ...keys: string[]): Action => ({
    keys,
    summary,
    run: () => runCommand(context, line),
  });
  return {
    toggle: { ...command('toggle', 'pause or play', 'space'), hint: 'pause' },
    stop: command('stop', 'stop', 'S'),
    next: command('next', 'next track', '>'),
    previous: command('previous', 'previous track', '<'),
    forward: command('seek +5', 'forward 5 seconds', 'right', 'l', '.'),
    rewind: command('seek -5', 'back 5 seconds', 'left', 'h', ','),
    'forward-far': command('seek +60', 'forward a minute', 'shift-right', 'L'),
    'rewind-far': command('seek -60', 'back a minute', 'shift-left', 'H'),
    louder: command('volume +5', 'louder', '+', '='),
    quieter: command('volume -5', 'quieter', '-'),
    shuffle: command('shuffle', 'shuffle on or off', 's'),
    repeat: command('repeat', 'repeat off, one or all', 'r'),
    replaygain: command('replaygain', 'ReplayGain off, track or album', 'R'),
    'all-filters': command('chain enable', 'all filters off or on', 'B'),
  };
}

/** The keys that work in every view, unless the view has a use of its own for them. */
export function globalActions(context: Context, controls: Controls): Actions {
  const tabs = controls.viewNames.map((name, index): [string, Action] => [
    `show-${name}`,
    { keys: [String(index + 1)], summary: `show ${name}`, run: () => context.show(name) },
  ]);
  return {
    ...transportActions(context),
    'open-path': {
      keys: ['o'],
      summary: 'play a path or URL now',
      async run() {
        const inputs = await askForInput(context, 'Play: ');
        if (inputs) await context.call('queue.play', { inputs });
      },
    },
    command: {
      keys: [':'],
      summary: 'run a ctl command',
      async run() {
        const complete = (text: string): Promise<string[]> => completeCommand(context, text);
        const line = (await context.prompt({ label: ':', complete }))?.trim();
        if (line === 'q' || line === 'quit') controls.quit();
        else if (line) await runCommand(context, line);
      },
    },
    'next-view': { keys: ['tab'], summary: 'next view', run: () => controls.stepView(1) },
    'previous-view': {
      keys: ['shift-tab'],
      summary: 'previous view',
      run: () => controls.stepView(-1),
    },
    ...Object.fromEntries(tabs),
    redraw: { keys: ['ctrl-l'], summary: 'draw the screen again', run: controls.refresh },
    suspend: { keys: ['ctrl-z'], summary: 'go to the shell until fg', run: controls.suspend },
    help: { keys: ['?', 'f1'], summary: 'show the keys', hint: 'help', run: controls.help },
    detach: { keys: ['Q'], summary: 'leave, and let it play on', run: controls.detach },
    quit: { keys: ['q', 'ctrl-c'], summary: 'quit', hint: 'quit', run: controls.quit },
  };
}

// The default key bindings. To change one, edit the keys of its action:
//
//   every view            this file
//   moving in a list      scroll-list.ts
//   Queue                 views/queue.ts, views/queue/*-actions.ts, views/queue/search.ts
//   Library, Browser      views/library.ts, views/browser.ts; both use views/library/enqueue.ts
//                         and views/library/search.ts
//   Chain                 views/chain/*-actions.ts
//   Playing               views/now-playing.ts
//   Playlists             views/playlists.ts, views/playlists/edit-actions.ts
//   prompts and dialogs   overlays/
//
// Users rebind actions under `[keys]` in the config file, which keymap.ts applies.

import { completeCommand, runCommand } from './command-line.js';
import { pickBoundPreset, pickDevice } from './device-picker.js';
import { askForInput } from './path-prompt.js';
import { askForPlaylist, askForRating } from './track-actions.js';
import type { Action, Actions, Context } from './view.js';

/** The operations of the screen that only global actions use. */
interface Controls {
  readonly viewNames: readonly string[];
  stepView(by: number): void;
  help(): void;
  details(): Promise<void>;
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
    stop: command('stop', 'stop playing', 'S'),
    next: command('next', 'next track', '>'),
    previous: command('previous', 'previous track', '<'),
    'next-chapter': command('chapter next', 'next chapter', ']'),
    'previous-chapter': command('chapter previous', 'previous chapter', '['),
    forward: command('seek +5', 'seek forward 5 seconds', 'right', 'l', '.'),
    rewind: command('seek -5', 'seek back 5 seconds', 'left', 'h', ','),
    'forward-far': command('seek +60', 'seek forward a minute', 'shift-right', 'L'),
    'rewind-far': command('seek -60', 'seek back a minute', 'shift-left', 'H'),
    louder: command('volume +5', 'turn the volume up', '+', '='),
    quieter: command('volume -5', 'turn the volume down', '-'),
    mute: command('mute', 'turn the sound off or on', '0'),
    'stop-after': command('stop-after', 'stop after this track, or cancel that', 'X'),
    sleep: command('sleep', 'cycle the sleep timer: 15 to 90 minutes, or off', 'Z'),
    loop: command('loop', 'mark the start of a loop, then its end, then end it', '\\'),
    device: { keys: ['C'], summary: 'choose the sound device', run: () => pickDevice(context) },
    'bind-preset': {
      keys: ['ctrl-p'],
      summary: 'choose the preset for this device',
      run: () => pickBoundPreset(context),
    },
    shuffle: command('shuffle', 'turn shuffle on or off', 's'),
    'shuffle-albums': {
      keys: ['z'],
      summary: 'turn the shuffling of whole albums on or off',
      run: () => runCommand(context, `shuffle ${context.status.shuffleAlbums ? 'off' : 'album'}`),
    },
    repeat: command('repeat', 'cycle repeat: off, one or all', 'r'),
    replaygain: command('replaygain', 'cycle ReplayGain: off, track or album', 'R'),
    'all-filters': command('chain enable', 'turn all filters off or on', 'B'),
  };
}

/** The actions available in every view. A view's own binding of the same key takes precedence. */
export function globalActions(context: Context, controls: Controls): Actions {
  const tabs = controls.viewNames.map((name, index): [string, Action] => [
    `show-${name}`,
    { keys: [String(index + 1)], summary: `show the ${name} view`, run: () => context.show(name) },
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
    rate: { keys: ['*'], summary: 'rate the current track', run: () => askForRating(context) },
    'add-to-playlist': {
      keys: ['y'],
      summary: 'add the current track to a playlist',
      run: () => askForPlaylist(context),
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
    details: {
      keys: ['I'],
      summary: 'show the details of the selected or current track',
      run: controls.details,
    },
    'next-view': { keys: ['tab'], summary: 'next view', run: () => controls.stepView(1) },
    'previous-view': {
      keys: ['shift-tab'],
      summary: 'previous view',
      run: () => controls.stepView(-1),
    },
    ...Object.fromEntries(tabs),
    redraw: { keys: ['ctrl-l'], summary: 'redraw the screen', run: controls.refresh },
    suspend: {
      keys: ['ctrl-z'],
      summary: 'suspend the screen; fg resumes it',
      run: controls.suspend,
    },
    help: { keys: ['?', 'f1'], summary: 'show this help', hint: 'help', run: controls.help },
    detach: { keys: ['Q'], summary: 'close the screen and keep playing', run: controls.detach },
    quit: {
      keys: ['q', 'ctrl-c'],
      summary: 'stop playing and quit',
      hint: 'quit',
      run: controls.quit,
    },
  };
}

import type { Client } from '../remote/client.js';
import type { Status } from '../session/status.js';
import type { Config } from '../system/config.js';
import type { Canvas } from './canvas.js';

/** Something that a key can do. Its name in `actions` is what the config file binds. */
export interface Action {
  /**
   * The default keys: a character (`d`, `D`, `/`) or a name (`enter`, `space`, `escape`, `tab`,
   * `up`, `pagedown`, `home`, `delete`, `f5`), after any of `ctrl-`, `alt-`, `shift-`. They shadow
   * the global keys in global-actions.ts while their view is shown.
   */
  readonly keys: readonly string[];
  /** For the help, in lower case. */
  readonly summary: string;
  /** A word or two that put the action on the bottom line. */
  readonly hint?: string;
  /** A throw or a rejection goes to the message line. The screen is redrawn afterwards. */
  run(): unknown;
}

export type Actions = Readonly<Record<string, Action>>;

/** In the cells of the view's canvas. A `double` follows the `click` of its first press. */
export interface Mouse {
  readonly kind: 'click' | 'double' | 'right-click' | 'drag' | 'wheel-up' | 'wheel-down';
  readonly x: number;
  readonly y: number;
}

/** One tab. All are made at the start, so anything costly waits for `shown`. */
export interface View {
  readonly title: string;
  /** Read at each key press, so it may be a getter. */
  readonly actions: Actions;
  /** Draws everything on a blank canvas, which may have any size from 1×1. */
  draw(canvas: Canvas): void;
  /** Treated as an action's `run` is. */
  mouse?(event: Mouse): unknown;
  shown?(): void;
  hidden?(): void;
  /** The screen is closing. */
  close?(): void;
}

export interface PromptRequest {
  /** Drawn before the text, as it is: `/` or `Save as: `. Each label has its own history. */
  label: string;
  text?: string;
  onChange?(text: string): unknown;
  /** For Tab: the whole lines that the text could become. See `completePath`. */
  complete?(text: string): string[] | Promise<string[]>;
  /** Gets the keys that the prompt has no use for, such as `up`. It replaces the history. */
  onKey?(key: string): unknown;
}

export interface PickRequest<T> {
  title: string;
  items: readonly { label: string; detail?: string; value: T }[];
  /** Items that take time to find, in place of `items`. Meanwhile the user can type, and choose. */
  awaited?: Promise<PickRequest<T>['items']>;
  /** The index to start on. */
  selected?: number;
}

export type Level = 'info' | 'warn' | 'error';

export interface LogEntry {
  readonly time: Date;
  /** The file or plugin that it is about; empty for the screen's own. */
  readonly source: string;
  readonly text: string;
  readonly level: Level;
}

/** What a view may use. */
export interface Context {
  /** The latest, with the position kept current. */
  readonly status: Status;
  readonly config: Config;
  /** The player's log and faults, and the screen's own warnings, oldest first. */
  readonly log: readonly LogEntry[];
  /** Adds this process's `cwd`. */
  readonly call: Client['call'];
  /** One of the player's streams. It survives restarts of the player, and does not redraw. */
  readonly observe: Client['observe'];
  /** Asks for a frame; many calls make one. A new status, key or mouse event does so by itself. */
  redraw(): void;
  say(text: string, level?: Level): void;
  /** Runs work that no key started: a failure goes to the message line, and the screen is redrawn. */
  attempt(work: () => unknown): void;
  /** Both resolve to nothing when the user escapes. */
  prompt(request: PromptRequest): Promise<string | undefined>;
  pick<T>(request: PickRequest<T>): Promise<T | undefined>;
  /** Goes to a view by its name in views.ts. */
  show(name: string): void;
  /** The first key now bound to an action of the view shown, or a global one, for use in text. */
  keyFor(action: string): string;
}

export type ViewFactory = (context: Context) => View;

import type { FullDetails } from '../queue/track-details.js';
import type { Client } from '../remote/client.js';
import type { Status } from '../session/status.js';
import type { Config } from '../system/config.js';
import type { Canvas } from './canvas.js';

/** Something that a key can do. The config file binds keys to it by its name in `Actions`. */
export interface Action {
  /**
   * The default keys. Each is a character (`d`, `D`, `/`) or a name (`enter`, `space`, `escape`,
   * `tab`, `up`, `pagedown`, `home`, `delete`, `f5`), optionally after `ctrl-`, `alt-` or `shift-`.
   * While a view is shown, its keys override the global ones in key-bindings.ts.
   */
  readonly keys: readonly string[];
  /** The action's description in the help, starting in lower case. */
  readonly summary: string;
  /** A label of a word or two. An action that has one is listed on the bottom line. */
  readonly hint?: string;
  /** Performs the action, after which the screen is redrawn. An error is shown as a message. */
  run(): unknown;
}

export type Actions = Readonly<Record<string, Action>>;

/** A mouse event, in cells of the view's canvas. A double click sends `click`, then `double`. */
export interface Mouse {
  readonly kind: 'click' | 'double' | 'right-click' | 'drag' | 'wheel-up' | 'wheel-down';
  readonly x: number;
  readonly y: number;
}

/** One tab of the screen. All views are created at startup, so put costly work in `shown`. */
export interface View {
  readonly title: string;
  /** The view's actions and their default keys. Read at each key press, so it may be a getter. */
  readonly actions: Actions;
  /** Draws everything on a blank canvas, which may have any size from 1×1. */
  draw(canvas: Canvas): void;
  /** Handles a mouse event, after which the screen is redrawn. An error is shown as a message. */
  mouse?(event: Mouse): unknown;
  /** Fetches the details of the selected track. Without this, `I` shows the current track's. */
  details?(): Promise<FullDetails | undefined> | undefined;
  shown?(): void;
  hidden?(): void;
  /** Called when the screen closes. */
  close?(): void;
}

export interface PromptRequest {
  /** Shown before the text, such as `/` or `Save as: `. Each label has its own history. */
  label: string;
  text?: string;
  onChange?(text: string): unknown;
  /** Returns the whole lines that Tab can complete the text to. See `completePath`. */
  complete?(text: string): string[] | Promise<string[]>;
  /**
   * Receives the keys that do not edit the text, such as `up`. Setting it turns the history off.
   */
  onKey?(key: string): unknown;
}

export interface PickRequest<T> {
  title: string;
  /** Pressing an item's `key`, in either case, chooses it at once. */
  items: readonly { label: string; detail?: string; key?: string; value: T }[];
  /** Items that are still loading and will replace `items`. The user can type meanwhile. */
  awaited?: Promise<PickRequest<T>['items']>;
  /** The index of the item selected at first. */
  selected?: number;
}

export type Level = 'info' | 'warn' | 'error';

export interface LogEntry {
  readonly time: Date;
  /** The file or plugin that the entry is about. Empty for the screen's own messages. */
  readonly source: string;
  readonly text: string;
  readonly level: Level;
}

/** The services that the screen offers to a view. */
export interface Context {
  /** The player's latest status, with an up-to-date position. */
  readonly status: Status;
  readonly config: Config;
  /** The player's log and faults, and the screen's own warnings, oldest first. */
  readonly log: readonly LogEntry[];
  /** Calls a socket method, adding this process's `cwd` to the parameters. */
  readonly call: Client['call'];
  /** One of the player's streams. It survives restarts of the player, and does not redraw. */
  readonly observe: Client['observe'];
  /** Schedules one redraw, however often it is called. Input and status changes redraw anyway. */
  redraw(): void;
  /** Shows a message on the bottom line. Warnings and errors also go to the log. */
  say(text: string, level?: Level): void;
  /** Runs background work, shows any error as a message, and then redraws. */
  attempt(work: () => unknown): void;
  /** Asks for a line of text. Resolves to undefined if the user cancels. */
  prompt(request: PromptRequest): Promise<string | undefined>;
  /** Asks the user to choose from a list. Resolves to undefined if the user cancels. */
  pick<T>(request: PickRequest<T>): Promise<T | undefined>;
  /** Switches to a view, given its name in views.ts. */
  show(name: string): void;
  /**
   * The label of the first key bound to a global action or one of the current view, for messages.
   */
  keyFor(action: string): string;
}

export type ViewFactory = (context: Context) => View;

import { basename } from 'node:path';
import { distinctUntilChanged, filter, map } from 'rxjs';
import { withoutPassword } from '../net/address.js';
import type { Status } from '../session/status.js';
import type { Config } from '../system/config.js';
import { causeOf } from '../system/errors.js';
import type { Canvas } from './canvas.js';
import { runCommand } from './command-line.js';
import { Display } from './display.js';
import { drawFrame } from './frame/frame.js';
import { contains, MouseTargets } from './frame/mouse-targets.js';
import type { Input } from './input.js';
import { InputQueue } from './input-queue.js';
import { globalActions } from './key-bindings.js';
import { type Binding, Keymap, keyLabel } from './keymap.js';
import { MessageLog } from './message-log.js';
import { Details } from './overlays/details.js';
import { Help } from './overlays/help.js';
import type { Overlay } from './overlays/overlay.js';
import { Picker } from './overlays/picker.js';
import { Prompt } from './overlays/prompt.js';
import type { PlayerConnection } from './player-connection.js';
import { colorCount, themeOf } from './theme.js';
import type { Context, Level, LogEntry, Mouse, PickRequest, PromptRequest, View } from './view.js';
import { VIEWS } from './views.js';

const MIN_FRAME_MS = 16;

interface ScreenOptions {
  /** True if the player was already running, so its earlier warnings are not shown as messages. */
  isAttached: boolean;
  quit(): void;
  detach(): void;
}

/** The full-screen interface. It owns the views, is their `Context`, and routes input to them. */
export class Screen implements Context {
  readonly config: Config;
  readonly call: Context['call'];
  readonly observe: Context['observe'];
  private readonly connection: PlayerConnection;
  private readonly display: Display;
  private readonly keymap: Keymap;
  private readonly views = new Map<string, View>();
  private readonly overlays: Overlay[] = [];
  private readonly targets = new MouseTargets();
  private readonly messages = new MessageLog(() => this.redraw());
  private readonly inputs = new InputQueue((input) => this.attempt(() => this.handleInput(input)));
  private shown = Object.keys(VIEWS)[0];
  private body: Canvas | undefined;
  /** The handler of the last mouse press, which also gets the drag that follows. */
  private pressed: ((event: Mouse) => unknown) | undefined;
  private isFrameDue = false;
  private drawnAtMs = 0;

  constructor(
    connection: PlayerConnection,
    config: Config,
    { isAttached, quit, detach }: ScreenOptions,
  ) {
    this.connection = connection;
    this.config = config;
    this.call = connection.call;
    this.observe = connection.observe;
    const theme = themeOf(colorCount(process.env), config);
    const viewNames = Object.keys(VIEWS);
    const globals = globalActions(this, {
      viewNames,
      stepView: (by) =>
        this.show(viewNames.at((viewNames.indexOf(this.shown) + by) % viewNames.length) ?? ''),
      help: () => this.open((done) => new Help(this.view.title, this.bindings(), () => done())),
      details: () => this.showDetails(),
      refresh: () => this.display.refresh(),
      suspend: () => this.display.suspend(),
      quit,
      detach,
    });
    this.keymap = new Keymap(globals, (line) => runCommand(this, line));
    this.subscribeToPlayer(isAttached);
    for (const [name, make] of Object.entries(VIEWS)) this.views.set(name, make(this));
    this.keymap.load(config, this.views);
    for (const problem of config.problems) this.say(problem, 'warn');
    this.display = new Display(
      theme,
      (input) => this.inputs.push(input),
      this.redraw,
      config.screen.cover,
    );
    this.view.shown?.();
  }

  get status(): Status {
    return this.connection.status;
  }

  get log(): readonly LogEntry[] {
    return this.messages.lines;
  }

  readonly redraw = (): void => {
    if (this.isFrameDue) return;
    this.isFrameDue = true;
    const waitMs = this.drawnAtMs + MIN_FRAME_MS - performance.now();
    if (waitMs > 0) setTimeout(this.draw, waitMs);
    else setImmediate(this.draw);
  };

  readonly say = (text: string, level: Level = 'info'): void => {
    if (level !== 'info') this.messages.record('', text, level);
    this.messages.show(text, level);
  };

  readonly attempt = async (work: () => unknown): Promise<void> => {
    try {
      await work();
    } catch (error) {
      this.say(causeOf(error), 'error');
    }
    this.redraw();
  };

  readonly prompt = (request: PromptRequest): Promise<string | undefined> =>
    this.open((done) => new Prompt(request, done));

  readonly pick = <T>(request: PickRequest<T>): Promise<T | undefined> =>
    this.open((done) => new Picker(request, done, this.redraw));

  readonly show = (name: string): void => {
    if (name === this.shown || !this.views.has(name)) return;
    this.view.hidden?.();
    this.shown = name;
    this.view.shown?.();
    this.redraw();
  };

  readonly keyFor = (action: string): string => {
    const bound = this.bindings().find(({ name, keys }) => name === action && keys.length > 0);
    return bound ? keyLabel(bound.keys[0]) : '(no key)';
  };

  close(): void {
    this.display.close();
    for (const view of this.views.values()) view.close?.();
  }

  private get view(): View {
    return this.views.get(this.shown) as View;
  }

  private bindings(): Binding[] {
    return this.keymap.bindings(this.shown, this.view.actions);
  }

  private subscribeToPlayer(isAttached: boolean): void {
    const { connection, messages } = this;
    const { changes$ } = connection;
    changes$.pipe(filter((change) => change === 'status')).subscribe(this.redraw);
    // A new position needs a frame only if it changes the time shown or moves the progress bar.
    const shownPosition = (): string => {
      const { position, duration } = connection.status;
      const cell = duration && Math.floor((position / duration) * this.display.width);
      return `${Math.floor(position)} ${cell}`;
    };
    changes$.pipe(map(shownPosition), distinctUntilChanged()).subscribe(this.redraw);

    // The log and the faults start with earlier entries, which go to the log view only.
    let showsWarnings = !isAttached;
    const note = (source: string, text: string, level: Level, name = source): void => {
      messages.record(source, text, level);
      if (showsWarnings && level !== 'info') messages.show(`${name}: ${text}`, level);
    };
    connection.observe('log').subscribe(({ source, text, level }) => {
      if (level !== 'trace') note(source, text, level);
    });
    connection.observe('faults').subscribe(({ subject, message }) => {
      const source = withoutPassword(subject);
      note(source, message, 'error', basename(source));
    });
    void this.attempt(async () => {
      await connection.call('status');
      showsWarnings = true;
    });
  }

  private async showDetails(): Promise<void> {
    const details = await (this.view.details ? this.view.details() : this.call('details'));
    if (details)
      await this.open(
        (done) =>
          new Details(
            details,
            () => this.status,
            () => done(),
          ),
      );
    else this.say('Select a track to see its details');
  }

  private open<T>(make: (done: (value?: T) => void) => Overlay): Promise<T | undefined> {
    return new Promise((resolve) => {
      const overlay = make((value) => {
        this.overlays.splice(this.overlays.indexOf(overlay), 1);
        resolve(value);
      });
      this.overlays.push(overlay);
      this.inputs.proceed();
      this.redraw();
    });
  }

  private handleInput(input: Input): unknown {
    const overlay = this.overlays.at(-1);
    if ('paste' in input) return overlay?.paste?.(input.paste);
    if ('mouse' in input)
      return overlay ? overlay.mouse?.(input.mouse) : this.handleMouse(input.mouse);
    const { key } = input;
    this.messages.dismiss();
    const binding = this.bindings().find(({ keys }) => keys.includes(key));
    if (overlay && !(key === 'ctrl-z' && binding?.name === 'suspend')) return overlay.key(key);
    return binding?.action.run();
  }

  private handleMouse(event: Mouse): unknown {
    const { body, view } = this;
    if (event.kind !== 'drag') {
      this.pressed =
        body && contains(body, event.x, event.y)
          ? ({ kind, x, y }) => view.mouse?.({ kind, x: x - body.left, y: y - body.top })
          : this.targets.at(event);
    }
    return this.pressed?.(event);
  }

  private readonly draw = (): void => {
    this.isFrameDue = false;
    this.drawnAtMs = performance.now();
    const { views, shown, messages, targets } = this;
    if (shown === 'log') messages.unseen = 0;
    this.display.draw((screen) => {
      const frame = { context: this, views, shown, messages, targets, bindings: this.bindings() };
      const { body, bottom } = drawFrame(screen, frame);
      this.body = body;
      if (body.height > 0) this.view.draw(body);
      this.overlays.at(-1)?.draw(screen, bottom);
    });
  };
}

import { setTimeout as sleep } from 'node:timers/promises';
import type { Unit } from '../chain-editor/chain-entry.js';
import { oneOf } from '../system/checks.js';
import { causeOf, UsageError } from '../system/errors.js';
import { Turns } from '../system/task-queue.js';
import { type Caller, desktopOf } from './caller.js';
import { type Session, unitsOf } from './edits.js';
import { Endpoint } from './endpoint.js';
import { findUi, type UiProgram } from './find-ui.js';
import { Panel } from './plugin-ui-connection.js';
import { UiProcess } from './ui-process.js';

const ACTIONS = ['show', 'hide', 'quit', 'url'] as const;
const TELL_MS = 40;
/** `show` waits this long to learn whether a window has started. */
const START_MS = 10_000;

/** The URL that was asked for, or the command of a UI that the caller is to run in its terminal. */
export type UiAnswer = string | { command: string[]; url: string } | undefined;

/** The plugin UIs of a player. It has a socket only while some filter has a UI or a URL. */
export class PluginUis {
  private readonly session: Session;
  private readonly panels = new Map<Unit, Panel>();
  /** UIs that have been told to quit. */
  private readonly leaving = new Set<Promise<void>>();
  private endpoint: Endpoint | undefined;
  private timer: NodeJS.Timeout | undefined;
  private readonly turns = new Turns();
  private isClosed = false;

  constructor(session: Session) {
    this.session = session;
  }

  async command(id: string, word = 'show', caller: Caller = {}): Promise<UiAnswer> {
    const action = oneOf('the action', word, ACTIONS);
    const units = unitsOf(this.session);
    const unit = units.find((other) => other.id === id);
    if (!unit) {
      const ids = units.map((other) => other.id).join(', ') || 'none';
      throw new UsageError(`the chain has no filter "${id}"; it has ${ids}`);
    }
    if (action === 'url') {
      return this.withPanel(unit, (panel) => {
        return ([...panel.doors].find(({ kind }) => kind === 'shared') ?? panel.open('shared')).url;
      });
    }
    const panel = this.panels.get(unit);
    const doors = [...(panel?.doors ?? [])].filter(({ url }) => url === (caller.url ?? url));
    if (action === 'quit') {
      await Promise.all(doors.map((door) => panel?.shut(door)));
      return undefined;
    }
    const peers = doors.flatMap((door) => door.peers);
    for (const peer of peers) peer.visibility = action;
    if (action === 'hide') return undefined;
    const program = await findUi(unit).catch((error) => {
      if (peers.length === 0) throw error;
    });
    if (!program) return undefined;
    if (!program.needsTerminal) return this.openWindow(unit, program, caller);
    if (!caller.hasTerminal) {
      if (peers.length > 0) return undefined;
      throw new UsageError(
        `the UI of ${id} needs a terminal: open it from the chain view, or with ctl in a terminal`,
      );
    }
    const { url } = await this.withPanel(unit, (opened) => opened.open('terminal'));
    return { command: program.command(url), url };
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.turns.take(() => this.tell());
    await Promise.all(this.leaving);
  }

  private async openWindow(unit: Unit, program: UiProgram, caller: Caller): Promise<undefined> {
    const { failure } = await this.withPanel(unit, (panel) => {
      if ([...panel.doors].some(({ kind }) => kind === 'window')) return {};
      const door = panel.open('window');
      const env = { ...process.env, ...desktopOf(Object(caller.env)) };
      door.process = new UiProcess(program.command(door.url), env);
      const ended = door.process.ended.then(({ text, hasFailed }) => {
        const isUnasked = panel.doors.has(door);
        if (hasFailed && door.peers.length > 0) panel.complain(`${program.file} ${text}`);
        void panel.shut(door);
        return isUnasked ? text : undefined;
      });
      const late = sleep(START_MS, undefined, { ref: false });
      return { failure: Promise.race([door.entered, ended, late]) };
    });
    const text = await failure;
    if (text) throw new Error(`${program.file} ${text}`);
    return undefined;
  }

  private withPanel<T>(unit: Unit, use: (panel: Panel) => T): Promise<T> {
    return this.turns.take(async () => {
      if (this.isClosed) throw new Error('the player is closed');
      this.endpoint ??= await Endpoint.start((letters) =>
        this.turns.take(() => this.eachPanel((panel) => panel.receive(letters))),
      );
      const panel = this.panels.get(unit) ?? new Panel(this.session, unit, this.endpoint);
      this.panels.set(unit, panel);
      this.tellSoon();
      return use(panel);
    });
  }

  private tellSoon(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.turns.take(() => this.tell()), TELL_MS).unref();
  }

  private async tell(): Promise<void> {
    await this.eachPanel((panel) => panel.tell());
    if (this.panels.size > 0) return this.tellSoon();
    const { endpoint } = this;
    this.endpoint = undefined;
    await endpoint?.close();
  }

  /** Ends first the panels that have no filter or no use any more. */
  private async eachPanel(use: (panel: Panel) => unknown): Promise<void> {
    for (const [unit, panel] of this.panels) {
      if (this.isClosed || panel.doors.size === 0 || !unitsOf(this.session).includes(unit)) {
        this.panels.delete(unit);
        const closed = panel.close().then(() => void this.leaving.delete(closed));
        this.leaving.add(closed);
        continue;
      }
      try {
        await use(panel);
      } catch (error) {
        panel.complain(causeOf(error));
      }
    }
  }
}

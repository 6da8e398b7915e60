import { merge, type Observable, Subject } from 'rxjs';
import type { PluginUis } from '../osc/plugin-uis.js';
import { checkedSeconds, Engine } from '../player/engine.js';
import type { PlayerOptions } from '../player/index.js';
import type { Input } from '../queue/queue-editor.js';
import { causeOf, UsageError } from '../system/errors.js';
import { StoredFile } from '../system/stored-file.js';
import { Saver, type StateFiles } from './saver.js';
import {
  applyModes,
  changedSettings,
  DEFAULT_SETTINGS,
  FIXED_OPTIONS,
  type FixedOptions,
  overriddenBy,
  type Setting,
  type Settings,
  settingsOf,
} from './settings.js';
import { parsePosition, parseQueue, parseSettings } from './state-files.js';

/** A run's flags. */
export interface RunOptions extends PlayerOptions {
  startSeconds?: number;
}

interface SessionRequest {
  options: RunOptions;
  /** Only the player that has the socket saves, so that two never write over each other. */
  saves: boolean;
  /** Takes up the last run again, flags included, as after a crash. */
  recovers?: boolean;
}

const pick = <T extends object>(from: T, keys: readonly (keyof T)[]): Partial<T> =>
  Object.fromEntries(
    keys.flatMap((key) => (from[key] === undefined ? [] : [[key, from[key]]])),
  ) as Partial<T>;

/** A player that remembers: it starts from the saved state, and keeps that up to date. */
export class Session {
  readonly engine: Engine;
  /** Emits when anything but the position may have changed. */
  readonly changed$: Observable<unknown>;
  /** Aborted when someone has asked the player to end. */
  readonly quitting = new AbortController();
  private readonly commanded$ = new Subject<void>();
  private readonly files: StateFiles;
  private readonly fixed: FixedOptions;
  private readonly saver: Saver | undefined;
  private uis: Promise<PluginUis> | undefined;

  /** Makes a stopped player with the saved settings, and `options` over them. */
  static async start({ options, saves, recovers }: SessionRequest): Promise<Session> {
    const early: string[] = [];
    let warn = (text: string): unknown => early.push(text);
    const stored = (name: string): StoredFile => new StoredFile(name, (text) => warn(text));
    const files = {
      settings: stored('settings.json'),
      queue: stored('queue.jsonl'),
      position: stored('position.json'),
    };
    const saved = await files.settings.read(parseSettings);
    const kept = saved?.settings ?? DEFAULT_SETTINGS;
    const last = recovers ? saved?.run : undefined;
    const settings = changedSettings({ ...kept, ...last?.settings }, options);
    const fixed = { ...last?.options, ...pick(options, FIXED_OPTIONS) };
    const flagged = overriddenBy(options);
    const { preset, filters, instrument, links, ...rest } = options;
    const engine = await Engine.create({ ...rest, ...fixed });
    warn = (text) => engine.log$.next({ level: 'warn', source: 'state', text });
    early.forEach(warn);
    applyModes(engine, settings);
    await engine.chain.replace(options, '.', settings.chain).catch(async (error) => {
      await engine.close();
      throw error;
    });
    if (!flagged.includes('chain')) await engine.chain.setEnabled(settings.chain.enabled);
    const saver = saves ? new Saver(engine, files, fixed) : undefined;
    const overridden = [...flagged, ...(Object.keys(last?.settings ?? {}) as Setting[])];
    Object.assign(saver?.overridden ?? {}, pick(kept, overridden));
    return new Session(engine, files, fixed, saver);
  }

  private constructor(engine: Engine, files: StateFiles, fixed: FixedOptions, saver?: Saver) {
    this.engine = engine;
    this.files = files;
    this.fixed = fixed;
    this.saver = saver;
    const { state$, track$, chain$, jumps$, device$, queue } = engine;
    this.changed$ = merge(state$, track$, chain$, jumps$, device$, queue.edits$, this.commanded$);
    this.changed$.subscribe(() => saver?.noteChange());
    track$.subscribe((track) => track && this.keep('queue'));
  }

  /** Brings back the saved queue, and goes on as it was: stopped, paused or playing. */
  async resume({ startSeconds, plays }: { startSeconds?: number; plays: boolean }): Promise<void> {
    const { engine, files } = this;
    const [saved, position] = await Promise.all([
      files.queue.read(parseQueue),
      files.position.read(parsePosition),
    ]);
    const { entries = [], order } = saved ?? {};
    const { index = -1, path, seconds = 0, state = 'stopped' } = position ?? {};
    const current =
      entries[index]?.path === path ? index : entries.findIndex((entry) => entry.path === path);
    engine.queue.restore(entries, order, current);
    this.keep('queue');
    if (entries.length === 0 || (state === 'stopped' && !plays)) return;
    engine.play({ startSeconds: startSeconds ?? (current < 0 ? 0 : seconds) });
    if (state === 'paused' && !plays) engine.pause();
  }

  /** Replaces the queue, and starts as soon as there is a track. Resolves when all is queued. */
  open(inputs: readonly Input[], startSeconds?: number): Promise<void> {
    const { engine } = this;
    const queued = engine.queue.replace(inputs);
    engine.play({ startSeconds: startSeconds ?? 0 });
    return queued;
  }

  /** Applies another call's flags to this run. */
  async override(options: RunOptions, folder: string): Promise<void> {
    const { engine, saver, fixed } = this;
    const clashes = (key: keyof FixedOptions): boolean =>
      options[key] !== undefined && JSON.stringify(options[key]) !== JSON.stringify(fixed[key]);
    if (FIXED_OPTIONS.some(clashes)) {
      throw new UsageError(
        'a player is running, and its output, buffer, decoders, rate and MIDI input cannot change; quit it first',
      );
    }
    checkedSeconds(options.startSeconds ?? 0);
    const before: Settings = settingsOf(engine);
    const settings = changedSettings(before, options);
    const flagged = overriddenBy(options);
    if (flagged.includes('chain')) await engine.chain.replace(options, folder, before.chain);
    applyModes(engine, settings);
    if (saver) Object.assign(saver.overridden, { ...pick(before, flagged), ...saver.overridden });
  }

  /** The user has chosen this, so it is saved. */
  keep(what: Setting | 'queue'): void {
    if (what !== 'queue') this.saver?.keep(what);
    else if (this.saver) this.saver.savesQueue = true;
    this.commanded$.next();
  }

  /** For a player that stays when it stops: tells of an output that could not be opened. */
  reportFailures(): void {
    const { engine } = this;
    engine.state$.subscribe((state) => {
      if (state !== 'stopped') return;
      engine.finished().catch((error) =>
        engine.faults$.next({
          kind: 'output',
          subject: 'output',
          message: causeOf(error),
          error,
        }),
      );
    });
  }

  /** Nothing of them is loaded until one is asked for. */
  pluginUis(): Promise<PluginUis> {
    this.uis ??= import('../osc/plugin-uis.js').then(({ PluginUis }) => new PluginUis(this));
    return this.uis;
  }

  async close(): Promise<void> {
    const dismissed = this.uis?.then((uis) => uis.close());
    const saved = this.saver?.close();
    await this.engine.close();
    await Promise.all([saved, dismissed]);
  }
}

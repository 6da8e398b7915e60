import { resolve } from 'node:path';
import { merge, type Observable } from 'rxjs';
import type { LibraryService } from '../library/service/client.js';
import type { PluginUis } from '../osc/plugin-uis.js';
import type { OutputOption } from '../output/output-selector.js';
import { Engine } from '../player/engine.js';
import type { PlayerOptions } from '../player/index.js';
import { checkedSeconds } from '../player/transport.js';
import { formatSpec, parseSpec } from '../plugin-runtime/spec.js';
import type { Input } from '../queue/queue-editor.js';
import { checkedSettings } from '../settings/settings.js';
import { causeOf, UsageError } from '../system/errors.js';
import { expandHome } from '../system/folders.js';
import { StoredFile } from '../system/stored-file.js';
import { isInheritedPath } from '../tags/entry.js';
import { Bookmarks, readBookRules } from './books/bookmarks.js';
import { Places } from './books/places.js';
import { DevicePresets } from './device-presets.js';
import { Listening } from './listening.js';
import { Saver, type StateFiles } from './saver.js';
import {
  changedSettings,
  DEFAULT_SETTINGS,
  FIXED_OPTIONS,
  type FixedOptions,
  overridesChain,
} from './settings.js';
import { SleepTimer } from './sleep-timer.js';
import { parsePosition, parseQueue, parseSettings, STATE_FILE_NAMES } from './state-files.js';
import { type Status, statusOf } from './status.js';
import type { UserData } from './user-data.js';

/** The options that command-line flags give for one run. */
export interface RunOptions extends PlayerOptions, Pick<FixedOptions, 'mpd'> {
  startSeconds?: number;
}

interface SessionRequest {
  options: RunOptions;
  /** The folder to save in. A player that has none reads the usual state, and saves nothing. */
  folder?: string;
  /** Continues the last run with its flags still in effect, as after a crash. */
  recovers?: boolean;
}

const pick = <T extends object>(from: T, keys: readonly (keyof T)[]): Partial<T> =>
  Object.fromEntries(
    keys.flatMap((key) => (from[key] === undefined ? [] : [[key, from[key]]])),
  ) as Partial<T>;

/** A player with saved state: it starts from the state files, and keeps them up to date. */
export class Session {
  /** The player itself. */
  readonly engine: Engine;
  /** Emits when anything in the status may have changed, apart from the advancing position. */
  readonly changed$: Observable<unknown>;
  /** Aborted when a client asks the player to quit. */
  readonly quitting = new AbortController();
  /** The sleep timer. */
  readonly sleep: SleepTimer;
  /** The presets that are bound to devices. */
  readonly devicePresets: DevicePresets;
  private readonly places: Places;
  /** Follows what is heard, for the history and for scrobbling. */
  readonly listening: Listening;
  private data: Promise<UserData> | undefined;
  private readonly files: StateFiles;
  /** The flags of this run that cannot change, with those of a run that it recovers. */
  readonly fixed: FixedOptions;
  private readonly saver: Saver | undefined;
  private libraryService: Promise<LibraryService> | undefined;
  private uis: Promise<PluginUis> | undefined;

  /** Creates a stopped player with the saved settings, overridden by `options`. */
  static async start({ options, folder, recovers }: SessionRequest): Promise<Session> {
    const early: string[] = [];
    let warn = (text: string): unknown => early.push(text);
    const stored = (name: string): StoredFile => new StoredFile(name, (text) => warn(text), folder);
    const files = {
      settings: stored(STATE_FILE_NAMES.settings),
      queue: stored(STATE_FILE_NAMES.queue),
      position: stored(STATE_FILE_NAMES.position),
      places: stored(STATE_FILE_NAMES.places),
      devices: stored(STATE_FILE_NAMES.devices),
    };
    const saved = await files.settings.read(parseSettings);
    const kept = saved?.settings ?? DEFAULT_SETTINGS;
    const last = recovers ? saved?.run : undefined;
    const { chain } = changedSettings(kept, last?.settings ?? {});
    const fixed = { ...last?.options, ...pick(options, FIXED_OPTIONS) };
    const hasChainFlags = overridesChain(options);
    const { preset, filters, instrument, links, ...rest } = options;
    const engine = await Engine.create({ ...rest, ...fixed });
    warn = (text) => engine.log$.next({ level: 'warn', source: 'state', text });
    early.forEach(warn);
    engine.settings.set(kept);
    engine.settings.override(last?.settings ?? {});
    engine.settings.override(options);
    await engine.chain.replace(options, '.', chain).catch(async (error) => {
      await engine.close();
      throw error;
    });
    if (!hasChainFlags) await engine.chain.setEnabled(chain.enabled);
    engine.chain.beginHistory(hasChainFlags || last?.settings.chain ? kept.chain : undefined);
    const saver = folder ? new Saver(engine, files, fixed) : undefined;
    const session = new Session(engine, files, fixed, saver, folder);
    const { places, devicePresets } = session;
    const [rules] = await Promise.all([
      readBookRules(),
      places.load(),
      devicePresets.start(hasChainFlags),
    ]);
    new Bookmarks(engine, places, rules).start();
    return session;
  }

  private constructor(
    engine: Engine,
    files: StateFiles,
    fixed: FixedOptions,
    saver?: Saver,
    folder?: string,
  ) {
    this.engine = engine;
    this.files = files;
    this.fixed = fixed;
    this.saver = saver;
    this.listening = new Listening(engine, folder);
    this.sleep = new SleepTimer(engine);
    this.places = new Places(files.places, Boolean(saver));
    this.devicePresets = new DevicePresets(engine, files.devices, Boolean(saver));
    const { state$, track$, chain$, jumps$, device$, queue, settings } = engine;
    queue.folderRecords = async (input, signal) =>
      (await import('./library-inputs.js')).recordedEntries(this, input, signal);
    this.changed$ = merge(
      state$,
      track$,
      chain$,
      jumps$,
      device$,
      queue.edits$,
      settings.value$,
      engine.modes.changes$,
      this.sleep.changes$,
      this.devicePresets.changes$,
    );
    this.changed$.subscribe(() => saver?.noteChange());
    // A pipe cannot be resumed, so playing one leaves the saved queue as it is.
    track$.subscribe((track) => track && !isInheritedPath(track.path) && this.keepQueue());
  }

  /**
   * Restores the saved queue, position and state. With `plays`, it plays whatever the state was.
   */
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
    this.keepQueue();
    if (entries.length === 0 || (state === 'stopped' && !plays)) return;
    engine.play({ startSeconds: startSeconds ?? ((current >= 0 && seconds) || undefined) });
    if (state === 'paused' && !plays) engine.pause();
  }

  /**
   * Replaces the queue, and plays as soon as it has a track. Resolves when all inputs are queued.
   */
  open(inputs: readonly Input[], startSeconds?: number): Promise<void> {
    const { engine } = this;
    const queued = engine.queue.replace(inputs);
    engine.play({ startSeconds, opens: true });
    return queued;
  }

  /** Applies the flags of a second `chainplay` call to this run, without saving them. */
  async override(options: RunOptions, folder: string): Promise<void> {
    const { engine, fixed } = this;
    const clashes = (key: keyof FixedOptions): boolean =>
      options[key] !== undefined && JSON.stringify(options[key]) !== JSON.stringify(fixed[key]);
    if (FIXED_OPTIONS.some(clashes)) {
      throw new UsageError(
        'a player is running, and its output, buffer, decoders, rate, MIDI input and MPD address cannot change; quit it first',
      );
    }
    checkedSeconds(options.startSeconds ?? 0);
    const settings = checkedSettings(options);
    if (overridesChain(options)) await engine.chain.replaceTemporarily(options, folder);
    engine.settings.override(settings);
  }

  /** Lists the choices for `setOutput`. */
  listOutputs(): Promise<OutputOption[]> {
    return this.engine.outputs.list(parseSpec(this.fixed.output ?? 'auto'));
  }

  /** Moves the sound to another output for the rest of this run. Paths start at `folder`. */
  async setOutput(text: string, folder = '.'): Promise<void> {
    const spec = parseSpec(text);
    const { name, settings } = spec;
    if (/[\\/]|\.[cm]?[jt]s$/.test(name)) spec.name = resolve(folder, expandHome(name));
    if (settings.path && settings.path !== '-')
      settings.path = resolve(folder, expandHome(settings.path));
    await this.engine.outputs.set(spec);
    this.fixed.output = formatSpec(spec);
    this.engine.device$.next(this.engine.device$.value);
  }

  /** Saves the running queue from now on. Call it when the user has edited it. */
  keepQueue(): void {
    this.saver?.keepQueue();
  }

  /** Makes a chain that came from flags the saved one. */
  async keepChain(): Promise<void> {
    if (!this.saver) throw new UsageError('this player saves nothing; use "preset save NAME"');
    await this.engine.chain.keep();
  }

  /** Takes a snapshot of the player's state. */
  status(): Status {
    return statusOf(this);
  }

  /** Reports a failed output as a fault. A daemon needs this, since it does not exit on one. */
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

  /** Returns the manager of the plugins' own UIs, which is loaded on first use. */
  pluginUis(): Promise<PluginUis> {
    this.uis ??= import('../osc/plugin-uis.js').then(({ PluginUis }) => new PluginUis(this));
    return this.uis;
  }

  /** Returns the library, whose code is loaded on first use. */
  library(): Promise<LibraryService> {
    const warn = (text: string): void =>
      this.engine.log$.next({ level: 'warn', source: 'library', text });
    this.libraryService ??= import('../library/service/client.js').then(
      ({ LibraryService }) => new LibraryService(warn),
    );
    return this.libraryService;
  }

  /** Returns the playlists, ratings and history, whose code is loaded on first use. */
  userData(): Promise<UserData> {
    this.data ??= import('./user-data.js').then(({ UserData }) => new UserData(this));
    return this.data;
  }

  /** Saves the state, and closes the player, the library and any plugin UIs. */
  async close(): Promise<void> {
    const uisClosed = this.uis?.then((uis) => uis.close());
    const saved = this.saver?.close();
    this.engine.stop();
    this.sleep.cancel();
    // Closing the engine ends its log, in which the last save may have to warn.
    await Promise.all([saved, this.places.save(), this.devicePresets.settled()]);
    await Promise.all([this.listening.close(), (await this.data)?.playlists.settled()]);
    await this.engine.close();
    await Promise.all([uisClosed, this.libraryService?.then((library) => library.close())]);
  }
}

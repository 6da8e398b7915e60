import { resolve } from 'node:path';
import { type Catalog, isPath } from '../catalog/catalog.js';
import { pluginFiles, pluginFolders } from '../catalog/plugin-folders.js';
import type { Stage } from '../chain/stage.js';
import type { FilterHost } from '../plugin/index.js';
import { LoadError, type LoadedPlugin } from '../plugin-runtime/loaded-plugin.js';
import { directScope } from '../plugin-runtime/scope.js';
import { causeOf } from '../system/errors.js';
import { expandHome } from '../system/folders.js';
import type { Reporter } from '../system/report.js';
import type { ChainEntry, Version } from './chain-entry.js';
import { filesIn, fittedValues, type Values } from './entry-values.js';
import { readFileDefaults } from './file-values.js';
import { filterCode, loadStage, type StagePlugin } from './filter-code.js';
import { portableName, type SavedFilter, type SavedLink, sentPreset } from './preset.js';

export interface EntryServices {
  catalog: Catalog;
  readAudio: FilterHost['readAudio'];
  reporter: Reporter;
  /** Called each time that an instance of `entry` reads or watches a file. */
  onFile(entry: ChainEntry, path: string): void;
}

/** The writable side of a `ChainEntry`. Only the code that carries out an edit gets this type. */
export class EditableEntry implements ChainEntry {
  readonly plugin: string;
  /** The chain's record of this filter, which is changed by calling the chain. */
  stage!: Stage;
  linked: Readonly<Record<string, SavedLink>>;
  /** The values that the user set. The others follow the defaults, also when a reload changes those. */
  given: Readonly<Record<string, unknown>>;
  fileDefaults: Readonly<Values> = {};
  /** True if the player added this entry because it needed an instrument. */
  isImplicit = false;
  reloadError?: string;
  private readonly services: EntryServices;
  private readonly folder: string;

  /** The entry has no code and no stage until `initialize` is called. */
  constructor(saved: SavedFilter, services: EntryServices, folder = '.') {
    this.services = services;
    this.folder = resolve(folder);
    this.plugin = isPath(saved.plugin) ? resolve(folder, expandHome(saved.plugin)) : saved.plugin;
    this.given = { ...saved.params };
    this.linked = saved.links ?? {};
  }

  get setup(): ChainEntry['setup'] {
    return this.stage.setup as ChainEntry['setup'];
  }

  get id(): string {
    return this.setup.id;
  }

  get version(): Version {
    return this.setup.code;
  }

  get isBypassed(): boolean {
    return this.stage.isBypassed;
  }

  get fault(): string | undefined {
    return this.stage.fault;
  }

  get slot(): Stage['slot'] {
    return this.stage.slot;
  }

  get isDisposable(): boolean {
    const changes = { ...this.given, ...this.linked, ...this.setup.configure };
    return this.isImplicit && !this.isBypassed && Object.keys(changes).length === 0;
  }

  initialize(id: string, code: Version, saved: SavedFilter): void {
    const { configure, state, bypassed = false } = saved;
    const sent = sentPreset({ plugin: this.plugin, params: this.given });
    if (sent) this.given = { ...this.given, preset: portableName(sent, this.folder) };
    const setup = { id, code, values: this.valuesFor(code), configure: { ...configure }, state };
    this.stage = { setup, isBypassed: bypassed };
  }

  /** Makes an entry with the settings of `saved` that shares this one's code. Never retire it. */
  copyWith(saved: SavedFilter, services = this.services): EditableEntry {
    const copy = new EditableEntry(saved, services);
    const { loaded, loadError } = this.version;
    copy.initialize(this.id, { ...copy.versionOf(loaded), loadError }, saved);
    copy.fileDefaults = this.fileDefaults;
    copy.stage = copy.stageWithFileDefaults();
    return copy;
  }

  /** Fills in the values that the filter reads from its files. Call it before the entry is inserted. */
  async readFileDefaults(): Promise<void> {
    this.fileDefaults = await readFileDefaults(this.version, this.setup.values);
    this.stage = this.stageWithFileDefaults();
  }

  /** Whether `values` change a file or a text, such as a section's name, of a filter that reads defaults. */
  needsOtherDefaults(values: Values): boolean {
    const { filter } = this.version;
    const texts = Object.keys(values).filter((id) => filter.params?.[id]?.type === 'text');
    const sourceOf = (all: Values): string =>
      JSON.stringify([filesIn(filter, all), texts.map((id) => all[id])]);
    const own = this.setup.values;
    return filter.readDefaults !== undefined && sourceOf(own) !== sourceOf({ ...own, ...values });
  }

  /** Records the user's values. One that equals its file's value follows the file from now on. */
  setGiven(given: Readonly<Record<string, unknown>>, fileDefaults = this.fileDefaults): void {
    const edits = Object.entries(given).filter(([id, value]) => value !== fileDefaults[id]);
    this.given = Object.fromEntries(edits);
    this.fileDefaults = fileDefaults;
  }

  async load(): Promise<Version> {
    const file = this.stage && !this.version.loadError ? this.version.loaded.files[0] : undefined;
    return this.versionOf(await loadStage(this.services.catalog, file ?? this.plugin));
  }

  async placeholder(error: unknown): Promise<Version> {
    const loadError = causeOf(error);
    const init = (): never => {
      throw new Error(loadError);
    };
    const places = isPath(this.plugin)
      ? [this.plugin]
      : [...pluginFolders(), ...(await pluginFiles())];
    const files = [...places, ...(error instanceof LoadError ? error.files : [])];
    const loaded = {
      plugin: { name: this.plugin, init },
      files,
      scope: () => directScope,
      setRetired() {},
    };
    return { ...this.versionOf(loaded), loadError };
  }

  /** Fits the values that the user set to the parameters of a version. */
  valuesFor({ filter, loadError }: Version, fileDefaults: Values = {}, given = this.given): Values {
    const source = this.stage ? this.id : filter.name;
    const warn = (text: string): void =>
      this.services.reporter.log({ level: 'warn', source, text });
    return loadError ? {} : fittedValues(filter, { ...fileDefaults, ...given }, this.folder, warn);
  }

  save(pinsDefaults: boolean): SavedFilter {
    const { id, values, configure, state } = this.setup;
    // Pinned values would override every later save of the filter's file.
    const pinsAll = pinsDefaults && !this.version.filter.readDefaults;
    const kept = Object.entries(values).filter(
      ([key]) => pinsAll || Object.hasOwn(this.given, key),
    );
    return {
      plugin: this.plugin,
      id,
      bypassed: this.isBypassed,
      params: { ...this.given, ...Object.fromEntries(kept) },
      ...(Object.keys(configure).length > 0 && { configure }),
      ...(Object.keys(this.linked).length > 0 && { links: this.linked }),
      ...(state !== undefined && { state }),
    };
  }

  /** Tells the plugin's host that this entry no longer needs its code. */
  retire(): void {
    this.version.loaded.setRetired(true);
  }

  versionOf(loaded: LoadedPlugin<StagePlugin>): Version {
    const { services, folder } = this;
    const watch = (path: string): void => services.onFile(this, path);
    return { ...filterCode(loaded, { ...services, folder, watch }), loaded };
  }

  private stageWithFileDefaults(): Stage {
    if (!this.version.filter.readDefaults) return this.stage;
    const values = this.valuesFor(this.version, this.fileDefaults);
    return { ...this.stage, setup: { ...this.setup, values } };
  }
}

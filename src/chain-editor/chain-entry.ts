import { resolve } from 'node:path';
import { type Catalog, isPath } from '../catalog/catalog.js';
import { pluginFiles, pluginFolders } from '../catalog/plugin-folders.js';
import type { Stage } from '../chain/chain.js';
import type { FilterCode } from '../chain/setup.js';
import type { FilterHost } from '../plugin/index.js';
import { LoadError, type LoadedPlugin } from '../plugin-runtime/loaded-plugin.js';
import { directScope } from '../plugin-runtime/scope.js';
import { causeOf } from '../system/errors.js';
import { expandHome } from '../system/folders.js';
import type { Reporter } from '../system/report.js';
import { fittedValues, type Values } from './entry-values.js';
import { filterCode, loadStage, type StagePlugin } from './filter-code.js';
import type { SavedFilter, SavedLink } from './preset.js';

export interface EntryServices {
  catalog: Catalog;
  readAudio: FilterHost['readAudio'];
  reporter: Reporter;
  /** An entry's instance has read a file that it had not before. */
  onFile(entry: ChainEntry): void;
}

/** One version of a filter's code. */
export interface Version extends FilterCode {
  loaded: LoadedPlugin<StagePlugin>;
  /** Set on a stand-in for a plugin that did not load. */
  problem?: string;
}

/** A filter in the chain as the user set it up, across the versions of its code. */
export class ChainEntry implements Stage {
  setup!: Stage['setup'] & { code: Version };
  isBypassed: boolean;
  fault?: string;
  slot?: Stage['slot'];
  links?: Stage['links'];
  /** By parameter. */
  linked: Readonly<Record<string, SavedLink>>;
  /** The player added it, to have an instrument. */
  isImplicit = false;
  /** As a SPEC names it; a path is absolute. */
  readonly plugin: string;
  /** The values that were set. The rest follow the defaults, also when an edit changes those. */
  given: Record<string, unknown>;
  /** What its instances have read. */
  dataFiles = new Set<string>();
  /** What a refused edit needs, beyond the files of the version that plays. */
  awaitedFiles: readonly string[] = [];
  /** Why the latest edit was refused. */
  reloadError?: string;
  /** The last failure told of, so that it is not told again for every track. */
  reportedFault?: string;
  private readonly services: EntryServices;
  private readonly folder: string;

  /** It has no code until `adopt`. */
  constructor(saved: SavedFilter, services: EntryServices, folder = '.') {
    this.services = services;
    this.folder = resolve(folder);
    this.plugin = isPath(saved.plugin) ? resolve(folder, expandHome(saved.plugin)) : saved.plugin;
    this.isBypassed = saved.bypassed ?? false;
    this.given = { ...saved.params };
    this.linked = saved.links ?? {};
  }

  get id(): string {
    return this.setup.id;
  }

  get version(): Version {
    return this.setup.code;
  }

  /** Until the user changes an implicit entry, it is not saved, and goes when it is not needed. */
  get isDisposable(): boolean {
    const changes = { ...this.given, ...this.linked, ...this.setup.configure };
    return this.isImplicit && !this.isBypassed && Object.keys(changes).length === 0;
  }

  /** Loads the plugin as it is on the disk now. */
  async load(): Promise<Version> {
    const own = this.setup && !this.version.problem ? this.version.loaded.files[0] : undefined;
    return this.versionOf(await loadStage(this.services.catalog, own ?? this.plugin));
  }

  /** Holds the place and the settings of a plugin that cannot be had, until it can. */
  async standIn(error: unknown): Promise<Version> {
    const problem = causeOf(error);
    const init = (): never => {
      throw new Error(problem);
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
    return { ...this.versionOf(loaded), problem };
  }

  valuesFor({ filter, problem }: Version): Values {
    const source = this.setup?.id ?? filter.name;
    const warn = (text: string): void =>
      this.services.reporter.log({ level: 'warn', source, text });
    return problem ? {} : fittedValues(filter, this.given, this.folder, warn);
  }

  adopt(id: string, code: Version, { configure = {}, state }: SavedFilter): void {
    this.setup = { id, code, values: this.valuesFor(code), configure: { ...configure }, state };
  }

  /** With `pinsDefaults` every parameter is written, so that it always sounds the same. */
  save(pinsDefaults: boolean): SavedFilter {
    const { id, values, configure, state } = this.setup;
    const kept = Object.entries(values).filter(
      ([key]) => pinsDefaults || Object.hasOwn(this.given, key),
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

  retire(): void {
    this.version.loaded.setRetired(true);
  }

  versionOf(loaded: LoadedPlugin<StagePlugin>): Version {
    const { readAudio, reporter, onFile } = this.services;
    const watch = (path: string): void => {
      if (this.dataFiles.has(path)) return;
      this.dataFiles.add(path);
      onFile(this);
    };
    return { ...filterCode(loaded, { readAudio, reporter, watch }), loaded };
  }
}

/** Whether `entry` needs only new parameter values to be `wanted`. */
export function canBecome(entry: ChainEntry, wanted: ChainEntry): boolean {
  const rest = ({ id, plugin, setup, version }: ChainEntry): string =>
    JSON.stringify([
      id,
      plugin,
      setup.configure,
      setup.state,
      Object.keys(setup.values),
      version.problem,
    ]);
  return entry.fault === undefined && rest(entry) === rest(wanted);
}

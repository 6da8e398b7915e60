import { basename, parse, resolve } from 'node:path';
import type { NativeList } from '../hosts/native/native-catalog.js';
import {
  KINDS,
  type Kind,
  type Listing,
  type PluginsByKind,
} from '../plugin-runtime/declaration.js';
import type { LoadedPlugin, TimeLimits } from '../plugin-runtime/loaded-plugin.js';
import { rateLimitedLog } from '../plugin-runtime/plugin-host.js';
import { UsageError } from '../system/errors.js';
import { expandHome } from '../system/folders.js';
import type { Reporter } from '../system/report.js';
import { builtInNames, loadBuiltIn } from './built-ins.js';
import { ObjectPlugins } from './object-plugins.js';
import { type FolderEntry, PLUGIN_FILE, scanPluginFolders } from './plugin-folders.js';

const isNative = (name: string): boolean => /^(ladspa|dssi|lv2):/i.test(name);
const nativeCatalog = (): Promise<typeof import('../hosts/native/native-catalog.js')> =>
  import('../hosts/native/native-catalog.js');

export const isPath = (name: string): boolean =>
  !isNative(name) && (/[\\/]/.test(name) || PLUGIN_FILE.test(name));

/** Finds plugins by name and loads them. The user's own come before the built-ins. */
export class Catalog {
  readonly objects = new ObjectPlugins();
  private readonly limits: TimeLimits;
  private readonly reporter: Reporter;

  constructor(limits: TimeLimits, reporter: Reporter) {
    this.limits = limits;
    this.reporter = reporter;
  }

  /** Lists the plugins. The folders are scanned on each call, so a new file appears at once. */
  async list(): Promise<{ listings: Listing[]; broken: FolderEntry[] }> {
    const entries = await scanPluginFolders((file) => this.loadFile(file, true));
    const listings: Listing[] = [];
    const isTaken = (name: string, kind: Kind): boolean =>
      listings.some((listing) => listing.name === name && listing.kind === kind);
    for (const { name, kind, file, description } of entries) {
      if (!kind) continue;
      const isFree = (name: string): boolean => !isTaken(name, kind) && !isPath(name);
      listings.push({
        name: [name, parse(file).name].find(isFree) ?? file,
        kind,
        file,
        description,
      });
    }
    for (const kind of KINDS) {
      for (const name of builtInNames(kind))
        if (!isTaken(name, kind)) listings.push({ name, kind });
    }
    return { listings, broken: entries.filter((entry) => entry.error) };
  }

  /** Lists the LADSPA, DSSI and LV2 plugins, which `list` leaves out because scanning is slow. */
  async listNative({ withParams = false } = {}): Promise<NativeList> {
    return (await nativeCatalog()).listNative(this.limits, withParams);
  }

  /** Lists every plugin with its description, including built-ins and native plugins. */
  async describeAll(): Promise<Listing[]> {
    const described: Listing[] = [];
    for (const listing of (await this.list()).listings) {
      const builtIn = listing.file ? undefined : await this.loadListing(listing);
      described.push({
        ...listing,
        description: listing.description ?? builtIn?.plugin.description,
      });
    }
    return [...described, ...(await this.listNative()).plugins.map(({ listing }) => listing)];
  }

  /** Loads a plugin by name or path. Throws if `kinds` are given and it is none of them. */
  async load<K extends Kind>(name: string, ...kinds: K[]): Promise<LoadedPlugin<PluginsByKind[K]>> {
    const [kind] = kinds;
    const loaded = isPath(name)
      ? await this.loadFile(resolve(expandHome(name)))
      : (this.objects.load(name) ?? (await this.find(name, kinds)));
    const found = loaded.plugin.kind ?? 'filter';
    if (kind && !kinds.includes(found as K)) {
      loaded.setRetired(true);
      const hint = loaded.plugin.kind || isNative(name) ? '' : `; it must declare kind: '${kind}'`;
      throw new UsageError(`${name} is of the kind ${found}, not ${kind}${hint}`);
    }
    return loaded as LoadedPlugin<PluginsByKind[K]>;
  }

  loadListing({ name, kind, file }: Listing): Promise<LoadedPlugin> {
    return file ? this.loadFile(file) : loadBuiltIn(kind, name);
  }

  private async find(name: string, kinds: readonly Kind[]): Promise<LoadedPlugin> {
    if (isNative(name)) return (await nativeCatalog()).loadNative(name, this.limits);
    const [kind] = kinds;
    const { listings, broken } = await this.list();
    const fitting = listings.filter((listing) => !kind || kinds.includes(listing.kind));
    const hasStem = ({ file }: { file?: string }): boolean => parse(file ?? '').name === name;
    const named = fitting.find((listing) => listing.name === name);
    // A broken file that is meant to replace a built-in is reported, not passed over.
    const file = named?.file ?? (named ? broken : [...fitting, ...broken]).find(hasStem)?.file;
    if (file) return this.loadFile(file);
    if (named) return this.loadListing(named);
    const names = fitting.map((listing) => listing.name).join(', ');
    const notes = broken.map((entry) => `\n  did not load: ${entry.error}`).join('');
    const hint =
      kind === 'filter'
        ? `; a LADSPA plugin would be ladspa:${name}, and an LV2 one lv2:${name}`
        : '';
    throw new UsageError(
      `there is no ${kind ?? 'plugin'} "${name}"; give a file's path, or one of ${names}${hint}${notes}`,
    );
  }

  private async loadFile(file: string, isQuiet = false): Promise<LoadedPlugin> {
    const log = isQuiet ? (): void => {} : rateLimitedLog(basename(file), this.reporter);
    if (/\.lua$/i.test(file)) {
      const { loadLua } = await import('../hosts/lua/load-lua.js');
      return loadLua(file, this.limits, log);
    }
    if (/\.(so|dylib)$/i.test(file)) {
      const { loadPm123Library } = await import('../hosts/pm123/load-library.js');
      return loadPm123Library(file, this.limits);
    }
    const { loadScript } = await import('../hosts/script/load-script.js');
    return loadScript(file, this.limits, log);
  }
}

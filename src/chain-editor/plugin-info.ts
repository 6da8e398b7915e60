import { resolve } from 'node:path';
import { type Catalog, isPath } from '../catalog/catalog.js';
import { isFilterFile } from '../catalog/file-filters.js';
import { expandHome } from '../system/folders.js';
import { isUrl } from '../tags/entry.js';
import { loadStage } from './filter-code.js';

/** A parameter that has no default, so that a user must give it to add the plugin. */
export interface RequiredParam {
  id: string;
  type?: string;
  label: string;
  description?: string;
}

interface PluginInfoContext {
  catalog: Catalog;
  runBlocking<T>(work: () => Promise<T>): Promise<T>;
}

/** Answers questions about plugins that are not in the chain, without a gap in the music. */
export class PluginInfo {
  private readonly context: PluginInfoContext;

  constructor(context: PluginInfoContext) {
    this.context = context;
  }

  /** Describes every plugin that the player can load. */
  list(): ReturnType<Catalog['describeAll']> {
    const { catalog, runBlocking } = this.context;
    return runBlocking(() => catalog.describeAll());
  }

  /** Lists a plugin's required parameters. `name` may be a path, relative to `folder`. */
  async requiredParams(name: string, folder = '.'): Promise<RequiredParam[]> {
    if (isFilterFile(name)) return [];
    const { catalog, runBlocking } = this.context;
    const located = isPath(name) && !isUrl(name) ? resolve(folder, expandHome(name)) : name;
    const loaded = await runBlocking(() => loadStage(catalog, located));
    loaded.setRetired(true);
    return Object.entries(loaded.plugin.params ?? {})
      .filter(([, param]) => param.default === undefined)
      .map(([id, { type, label = id, description }]) => ({ id, type, label, description }));
  }
}

import type { ParamValue } from '../plugin/index.js';
import type { Kind, PluginsByKind } from '../plugin-runtime/declaration.js';
import type { LoadedPlugin } from '../plugin-runtime/loaded-plugin.js';
import { checkedValues, withDefaults } from '../plugin-runtime/param-values.js';
import type { Spec } from '../plugin-runtime/spec.js';
import { UsageError } from '../system/errors.js';
import type { Catalog } from './catalog.js';

/** A plugin with a value for each of its parameters. */
export interface Configured<K extends Kind> {
  loaded: LoadedPlugin<PluginsByKind[K]>;
  values: Record<string, ParamValue>;
}

/** Loads the decoder or output that `spec` names, and checks its settings. */
export async function loadConfigured<K extends 'decoder' | 'output'>(
  catalog: Catalog,
  spec: Pick<Spec, 'name'> & Partial<Spec>,
  kind: K,
): Promise<Configured<K>> {
  const loaded = await catalog.load(spec.name, kind);
  const { name, params = {} } = loaded.plugin;
  if (Object.keys(spec.configure ?? {}).length > 0) {
    throw new UsageError(`${name}: only a filter takes configure keys`);
  }
  return {
    loaded,
    values: withDefaults(name, params, checkedValues(name, params, spec.settings ?? {})),
  };
}

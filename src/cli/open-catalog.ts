import type { Catalog } from '../catalog/catalog.js';
import { OFFLINE_LIMITS } from '../plugin-runtime/loaded-plugin.js';
import type { Run } from './run.js';

/** The plugins, for a command that looks at them and plays nothing. */
export async function openCatalog(run: Run): Promise<Catalog> {
  const { Catalog } = await import('../catalog/catalog.js');
  return new Catalog(OFFLINE_LIMITS, run.messages);
}

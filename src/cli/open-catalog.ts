import type { Catalog } from '../hosts/catalog.js';
import { OFFLINE_LIMITS } from '../hosts/loaded-plugin.js';
import type { Run } from './run.js';

/** The plugins, for a command that looks at them and plays nothing. */
export async function openCatalog(run: Run): Promise<Catalog> {
  const { Catalog } = await import('../hosts/catalog.js');
  return new Catalog(OFFLINE_LIMITS, run.messages);
}

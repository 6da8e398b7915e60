import type { Catalog } from '../catalog/catalog.js';
import { OFFLINE_LIMITS } from '../plugin-runtime/loaded-plugin.js';
import type { Run } from './run.js';

/** Opens the plugin catalog for a command that inspects plugins without playing. */
export async function openCatalog(run: Run): Promise<Catalog> {
  const { Catalog } = await import('../catalog/catalog.js');
  return new Catalog(OFFLINE_LIMITS, run.messages);
}

import { setTimeout as sleep } from 'node:timers/promises';
import type { Catalog } from '../catalog/catalog.js';
import type { Device, Output } from '../plugin/index.js';
import type { Listing } from '../plugin-runtime/declaration.js';
import { hostFor } from '../plugin-runtime/plugin-host.js';
import { causeOf } from '../system/errors.js';
import type { Reporter } from '../system/report.js';

const TIMEOUT_MS = 15_000;

/** An output's devices. If both `devices` and `error` are undefined, it offers no choice. */
export interface OutputDevices {
  name: string;
  description?: string;
  devices?: Device[];
  error?: string;
}

async function queryDevices(
  catalog: Catalog,
  listing: Listing,
  reporter: Reporter,
): Promise<OutputDevices> {
  const { name } = listing;
  const loaded = await catalog.loadListing(listing);
  const output = loaded.plugin as Output;
  const { description } = output;
  const { host, scope } = hostFor(loaded, name, reporter, (error) => {
    reporter.log({ level: 'error', source: name, text: scope.explain(error) });
  });
  try {
    const found = await scope.prepare(() => output.devices?.(host));
    const devices = found?.map(({ id, description = '', isDefault }) => ({
      id: String(id),
      description: String(description),
      isDefault: Boolean(isDefault),
    }));
    return { name, description, devices };
  } catch (error) {
    return { name, description, error: scope.explain(error) };
  } finally {
    scope.close();
    loaded.setRetired(true);
  }
}

/** Asks every output for its devices, all at once. */
export async function listOutputDevices(
  catalog: Catalog,
  reporter: Reporter,
): Promise<OutputDevices[]> {
  const { listings } = await catalog.list();
  const query = (listing: Listing): Promise<OutputDevices> => {
    const { name } = listing;
    return Promise.race([
      queryDevices(catalog, listing, reporter).catch((error) => ({ name, error: causeOf(error) })),
      sleep(TIMEOUT_MS, { name, error: 'it does not answer' }),
    ]);
  };
  return Promise.all(listings.filter(({ kind }) => kind === 'output').map(query));
}

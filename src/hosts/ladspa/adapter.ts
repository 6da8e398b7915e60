import type { Params } from '../../plugin/index.js';
import type { Plugin } from '../../plugin-runtime/declaration.js';
import type { NativePlugin } from '../native/format.js';
import type { PluginType } from './connection.js';
import type { PortDriver } from './driver.js';

/** A loaded LADSPA or DSSI plugin. */
export interface PortPlugin extends NativePlugin {
  /** The port number of each parameter that is a port, by id. */
  readonly ports: Readonly<Record<string, number>>;
}

/** Builds a plugin's name, description and parameters from its descriptor. */
export function declarationOf<D extends PortDriver>({
  descriptor,
  controls,
}: PluginType<D>): { name: string; description: string; params: Params } {
  return {
    name: descriptor.label.replace(/[^\w-]/g, '_'),
    description: descriptor.name,
    params: Object.fromEntries(controls.map(({ id, param }) => [id, param])),
  };
}

export function portPlugin<D extends PortDriver>(
  { library, descriptor, controls, sandboxes }: PluginType<D>,
  plugin: Plugin,
): PortPlugin {
  return {
    plugin,
    library,
    label: descriptor.label,
    ports: Object.fromEntries(controls.map(({ id, port }) => [id, port])),
    // A library can hold several plugins, so its path is not enough to reload this one.
    files: [],
    ...sandboxes.lifecycle,
  };
}

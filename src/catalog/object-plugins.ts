import { checkedPlugin, type Plugin } from '../plugin-runtime/declaration.js';
import type { LoadedPlugin } from '../plugin-runtime/loaded-plugin.js';
import { directScope } from '../plugin-runtime/scope.js';
import { causeOf, UsageError } from '../system/errors.js';

const PREFIX = 'object:';

/** Whether `name` stands for a plugin object. Such a name means nothing to another player. */
export const isObjectName = (name: string): boolean => /^object:[\w-]+$/.test(name);

function checked(given: object): Plugin {
  try {
    // The check names a plugin that has no name, and the caller's object must not change.
    return checkedPlugin('name' in given ? given : Object.create(given), 'filter');
  } catch (error) {
    throw new UsageError(`a filter object was refused: ${causeOf(error)}`, { cause: error });
  }
}

/**
 * The plugins that a program has passed as objects. Each gets a name, so that the chain editor can
 * remove, restore and reload it as it does any other. They run as the program's own code, with no
 * time limit, so that a debugger can stop in them.
 */
export class ObjectPlugins {
  private readonly names = new Map<object, string>();
  private readonly plugins = new Map<string, Plugin>();

  /** Checks a plugin object, and returns the name that `load` takes. */
  register(given: object): string {
    const known = this.names.get(given);
    if (known) return known;
    const plugin = checked(given);
    const stem = PREFIX + plugin.name.replace(/[^\w-]/g, '_');
    let name = stem;
    for (let count = 2; this.plugins.has(name); count++) name = `${stem}-${count}`;
    this.names.set(given, name);
    this.plugins.set(name, plugin);
    return name;
  }

  load(name: string): LoadedPlugin | undefined {
    const plugin = this.plugins.get(name);
    return plugin && { plugin, files: [], scope: () => directScope, setRetired() {} };
  }
}

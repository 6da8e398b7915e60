import { isBuiltin } from 'node:module';
import { pathToFileURL } from 'node:url';
import type { Plugin, PluginBuild } from 'esbuild';
import { promisedTimers, timers } from './globals.js';

/** A module from outside the bundle, as each kind of import sees it. */
export interface External {
  /** What `require` and a default import give. */
  whole: unknown;
  named: unknown;
}

const RESOLVING = 'resolving';

/** Keeps packages out of the bundle, since they may be native or large and are not being edited. */
export function externals(found: Set<string>): Plugin {
  const setup = (bundler: PluginBuild): void => {
    bundler.onResolve({ filter: /^named$/, namespace: 'import' }, ({ importer }) => ({
      path: importer,
      namespace: 'named',
    }));
    bundler.onResolve({ filter: /^[^./]/ }, async ({ path, kind, resolveDir, pluginData }) => {
      if (pluginData === RESOLVING) return undefined;
      const namespace = kind === 'require-call' ? 'whole' : 'import';
      if (isBuiltin(path)) return { path: path.replace(/^(node:)?/, 'node:'), namespace };
      if (/^chainplay\/(plugin|dsp)$/.test(path)) return { path, namespace };
      const file = await bundler.resolve(path, { kind, resolveDir, pluginData: RESOLVING });
      if (!/[\\/]node_modules[\\/].*\.[cm]?js$/.test(file.path)) return undefined;
      return { path: pathToFileURL(file.path).href, namespace };
    });
    const linked = (path: string): string => {
      found.add(path);
      return `__chainplay.modules[${JSON.stringify(path)}]`;
    };
    bundler.onLoad({ filter: /./, namespace: 'import' }, ({ path }) => ({
      contents: `export * from 'named'; export default ${linked(path)}.whole;`,
    }));
    for (const namespace of ['whole', 'named']) {
      bundler.onLoad({ filter: /./, namespace }, ({ path }) => ({
        contents: `module.exports = ${linked(path)}.${namespace};`,
      }));
    }
  };
  return { name: 'externals', setup };
}

async function importModule(name: string): Promise<Record<string, unknown>> {
  if (name === 'chainplay/plugin') return import('../../plugin/index.js');
  if (name === 'chainplay/dsp') return import('../../dsp/index.js');
  const module = await import(name);
  if (name === 'node:timers') return { ...module.default, ...timers };
  if (name === 'node:timers/promises') return { ...module.default, ...promisedTimers };
  // A built-in's named exports are copies, made before `process.exit` was intercepted.
  return name.startsWith('node:') ? module.default : module;
}

/** Loads one of the names that `externals` found. */
export async function importExternal(name: string): Promise<External> {
  const module = await importModule(name);
  if (!name.startsWith('file:') || !('default' in module)) return { whole: module, named: module };
  // Node sees only some of the names that a CommonJS package exports.
  return { whole: module.default, named: { ...Object(module.default), ...module } };
}

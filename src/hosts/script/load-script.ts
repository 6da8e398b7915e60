import { realpath, stat } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { parse } from 'node:path';
import { compileFunction } from 'node:vm';
import { checkedPlugin, type Plugin } from '../../plugin-runtime/declaration.js';
import {
  LIVE_LIMITS,
  LoadError,
  type LoadedPlugin,
  type TimeLimits,
} from '../../plugin-runtime/loaded-plugin.js';
import type { ScopeEvents } from '../../plugin-runtime/scope.js';
import { causeOf } from '../../system/errors.js';
import { pm123FromModule } from '../pm123/from-module.js';
import type { RunScript } from '../worklet/worklet-filter.js';
import { type Compiled, compile } from './compile.js';
import { explainer } from './explain.js';
import { type External, importExternal } from './externals.js';
import { globals } from './globals.js';
import { intercept } from './interception.js';
import { ScriptScope } from './script-scope.js';

let scriptCount = 0;

/** The object that the compiled code and its loader share, as `__chainplay`. */
interface Link {
  modules: Record<string, External>;
  done?: Promise<void>;
  exported?: { default?: unknown };
}

async function evaluate(
  compiled: Compiled,
  scriptName: string,
  scope: ScriptScope,
): Promise<unknown> {
  const modules: Link['modules'] = {};
  for (const name of compiled.externals) modules[name] = await importExternal(name);
  const run: RunScript = (extra, epilogue) => {
    const link: Link = { modules };
    const require = createRequire(compiled.files[0]);
    const given = { ...globals, ...extra, __chainplay: link, require };
    const options = { filename: scriptName };
    compileFunction(compiled.code + epilogue, Object.keys(given), options)(...Object.values(given));
    return globals.Promise.resolve(link.done).then(() => link.exported);
  };
  const mayBeWorklet = compiled.code.includes('registerProcessor');
  const worklets = mayBeWorklet ? await import('../worklet/worklet-filter.js') : undefined;
  const declared = worklets?.declaringScope();
  const exported = (await scope.prepare(() =>
    run(declared?.globals ?? {}, ''),
  )) as Link['exported'];
  if (declared?.processors.size) return worklets?.workletFilter(declared, run);
  return pm123FromModule(exported ?? {}) ?? exported?.default;
}

/** Loads a `.ts`, `.js` or `.mjs` plugin. Nothing is cached, so an edit always takes effect. */
export async function loadScript(
  path: string,
  limits: TimeLimits,
  log: ScopeEvents['log'],
): Promise<LoadedPlugin> {
  const file = await realpath(path).catch((error) => {
    throw new LoadError(`${path}: ${causeOf(error)}`, [path], error);
  });
  if (!(await stat(file)).isFile()) throw new LoadError(`${path}: it is not a file`, [path]);
  const compiled = await compile(file);
  const files = [...new Set([path, ...compiled.files])];
  const scriptName = `chainplay-plugin-${++scriptCount}`;
  const explain = explainer(compiled, scriptName);
  const instances = new Set<ScriptScope>();
  let isRetired = false;
  let plugin: Plugin;
  const moduleScope = new ScriptScope({
    limits,
    explain,
    log,
    ownsStdout: false,
    onError(error) {
      if (instances.size === 0) log('error', explain(error));
      for (const instance of instances) instance.fail(error);
    },
    onClose() {},
  });
  const closeIfUnused = (): void => {
    if (isRetired && instances.size === 0) moduleScope.close();
  };

  intercept();
  try {
    plugin = checkedPlugin(await evaluate(compiled, scriptName, moduleScope), parse(path).name);
  } catch (error) {
    moduleScope.close();
    const cause = explain(error);
    const isPlaced = files.some((name) => cause.startsWith(`${name}:`));
    throw new LoadError(isPlaced ? cause : `${path}: ${cause}`, files, error);
  }
  return {
    plugin,
    files,
    scope(events) {
      const onClose = (): void => {
        instances.delete(scope);
        closeIfUnused();
      };
      const ownsStdout = plugin.kind === 'output';
      // Only filters get the short limit. Stopping any other plugin on a busy machine loses the
      // track.
      const isFilter = (plugin.kind ?? 'filter') === 'filter';
      const ownLimits = isFilter ? limits : { ...limits, blockMs: limits.setupMs };
      const limitsMemory = limits === LIVE_LIMITS && (isFilter || plugin.kind === 'instrument');
      const scope = new ScriptScope({
        ...events,
        limits: ownLimits,
        limitsMemory,
        explain,
        ownsStdout,
        onClose,
      });
      instances.add(scope);
      return scope;
    },
    setRetired(value) {
      isRetired = value;
      if (isRetired) for (const instance of instances) instance.abandonSetup();
      closeIfUnused();
    },
  };
}

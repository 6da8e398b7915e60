import { realpath } from 'node:fs/promises';
import { parse } from 'node:path';
import type { Filter, Instrument, Params } from '../../plugin/index.js';
import { checkedPlugin, NotAPlugin } from '../../plugin-runtime/declaration.js';
import {
  LoadError,
  type LoadedPlugin,
  type TimeLimits,
} from '../../plugin-runtime/loaded-plugin.js';
import type { Scope, ScopeEvents } from '../../plugin-runtime/scope.js';
import { Timeout, withWatchdog } from '../../plugin-runtime/watchdog.js';
import { causeOf } from '../../system/errors.js';
import { intercept } from '../script/interception.js';
import { DryRun } from './dry-run.js';
import { type LoadedScript, startFilter, startInstrument } from './instance.js';
import { declareParams, type ParamDisplay, publicId, splitArguments } from './parameters.js';
import type { Declaration } from './script.js';
import { SourceFiles } from './source-files.js';
import { interruptedPlace } from './vm.js';

type Log = ScopeEvents['log'];

function watched<T>(call: () => T, limitMs: number): T {
  try {
    return withWatchdog(call, limitMs);
  } catch (error) {
    if (error instanceof Timeout) error.message = interruptedPlace() + error.message;
    throw error;
  }
}

/** Loads a script silently. One that fails without `__args` is retried with an empty list. */
async function dryRun(
  file: string,
  files: SourceFiles,
  limitMs: number,
  log: Log,
  args?: string[],
): Promise<[DryRun, Declaration]> {
  const dryInstance = await DryRun.create(file, files);
  try {
    return [dryInstance, watched(() => dryInstance.load(args), limitMs)];
  } catch (error) {
    if (!args && causeOf(error).includes('__args')) return dryRun(file, files, limitMs, log, []);
    for (const { level, text } of dryInstance.lines) log(level, text);
    throw error;
  }
}

function describe({ config }: Declaration): string | undefined {
  const author = config.get('author') && `by ${config.get('author')}`;
  return (config.get('info') || author)?.replace(/\s+/g, ' ').trim();
}

function pluginOf(
  file: string,
  files: SourceFiles,
  [dryInstance, declaration]: [DryRun, Declaration],
  limits: TimeLimits,
): Filter | Instrument {
  const { config, defaults, inputs, outputs } = declaration;
  const setsDisplays = files.contain(/\bsetParameterDisplay\b/);
  const paramDisplays = new Set<ParamDisplay>();
  const display = (id: string, value: number): string | undefined =>
    [...paramDisplays]
      .map((paramDisplay) => paramDisplay.textAt(id, value))
      .findLast((text) => text !== undefined) ??
    (setsDisplays ? dryInstance.textAt(id, value) : undefined);
  const argumentsId = defaults.has('args') ? '__args' : 'args';
  const description = 'The words of __args';
  const argumentsParam: Params = {
    [argumentsId]: { type: 'text', default: '', restart: true, description },
  };
  const takesArguments = files.contain(/\b__args\b/);
  const params = { ...declareParams(defaults, display), ...(takesArguments && argumentsParam) };
  const loadedScript: LoadedScript = {
    file,
    params,
    paramDisplays,
    needsWholeBlocks: inputs > 0 && files.contain(/[:.]fft\b/),
    read: (path, watch) => files.read(path, watch),
    argumentsIn: (values) => splitArguments(String(values[argumentsId] ?? '')),
    watched: (call) => watched(call, limits.setupMs),
  };
  const info = {
    name:
      config
        .get('name')
        ?.replace(/[\p{Cc},=./\\]/gu, '-')
        .trim() || parse(file).name,
    description: describe(declaration),
    params,
    controllers: files.contain(/\bsetParameterValue\b/)
      ? [...defaults.keys()].map(publicId)
      : undefined,
  };
  if (inputs > 0 || outputs === 0)
    return { ...info, init: (context) => startFilter(loadedScript, context) };
  return { ...info, kind: 'instrument', init: (context) => startInstrument(loadedScript, context) };
}

/** Loads a VSTForx Lua script. Nothing is cached. */
export async function loadLua(path: string, limits: TimeLimits, log: Log): Promise<LoadedPlugin> {
  let files: SourceFiles | undefined;
  const paths = (): string[] => [...new Set([path, ...(files?.paths ?? [])])];
  const explain = (error: unknown): string => files?.explain(causeOf(error)) ?? causeOf(error);
  const scope: Scope = {
    run: (call) => watched(call, limits.blockMs),
    prepare: async (call) => watched(call, limits.setupMs),
    outside: (call) => call(),
    explain,
    close() {},
  };
  intercept();
  try {
    const file = await realpath(path);
    files = new SourceFiles(file);
    const dryResult = await dryRun(file, files, limits.setupMs, log);
    files.seal();
    const missing = ['numInChannels', 'numOutChannels'].filter(
      (key) => !dryResult[1].config.has(key),
    );
    if (missing.length > 0) log('warn', `gpConfig has no ${missing.join(' or ')}, which means 0`);
    const plugin = checkedPlugin(pluginOf(file, files, dryResult, limits), parse(path).name);
    return { plugin, files: paths(), scope: () => scope, setRetired() {} };
  } catch (error) {
    const cause = explain(error);
    const isPlaced = paths().some((name) => cause.startsWith(`${name}:`));
    // A file without gpConfig is a module for other scripts, and need not run on its own.
    const isModule = files && !files.contain(/\bgpConfig\b/);
    throw new LoadError(
      isPlaced ? cause : `${path}: ${cause}`,
      paths(),
      isModule ? new NotAPlugin(cause) : error,
    );
  }
}

import { resolve } from 'node:path';
import { builtInNames } from '../catalog/built-ins.js';
import type { Catalog } from '../catalog/catalog.js';
import type { FilterCode, FilterScope } from '../chain/setup.js';
import { instrumentAsFilter } from '../hosts/instrument/instrument-filter.js';
import type { Filter, FilterHost, Instrument } from '../plugin/index.js';
import type { LoadedPlugin } from '../plugin-runtime/loaded-plugin.js';
import { hostFor } from '../plugin-runtime/plugin-host.js';
import { causeOf } from '../system/errors.js';
import type { Reporter } from '../system/report.js';
import { CrashRecord } from './crash-record.js';

/** A plugin that can be put in the chain. */
export type StagePlugin = Filter | Instrument;

export function loadStage(catalog: Catalog, name: string): Promise<LoadedPlugin<StagePlugin>> {
  const load = (): Promise<LoadedPlugin<StagePlugin>> => catalog.load(name, 'filter', 'instrument');
  const isBuiltIn = [...builtInNames('filter'), ...builtInNames('instrument')].includes(name);
  return CrashRecord.current?.load(name, load, isBuiltIn) ?? load();
}

export interface FilterServices {
  catalog?: Catalog;
  isRealTime?: boolean;
  /** The folder at which the relative path of a preset starts. */
  folder?: string;
  /** How many inner chains the filter is inside. */
  depth?: number;
  reporter: Reporter;
  readAudio: FilterHost['readAudio'];
  /** Called with each file that the filter depends on. */
  watch(path: string): void;
}

async function readText(path: string): Promise<string> {
  const { readTextFile } = await import('../system/text-file.js');
  return readTextFile(path);
}

/** Adapts a loaded filter or instrument to the `FilterCode` that the chain runs. */
export function filterCode(
  loaded: LoadedPlugin<StagePlugin>,
  services: FilterServices,
): FilterCode {
  const createScope = (id: string, onError: (error: unknown) => void): FilterScope => {
    const { host, scope } = hostFor(loaded, id, services.reporter, onError);
    const watch = (path: string): void => scope.outside(() => services.watch(resolve(path)));
    const read = <T>(path: string, reader: () => Promise<T>): Promise<T> => {
      watch(path);
      return scope.outside(reader).catch((error) => {
        throw new Error(`${path}: ${causeOf(error)}`, { cause: error });
      });
    };
    return {
      host: {
        ...host,
        watch,
        isLive: services.isRealTime ?? false,
        openPreset: (name, format, maxFrames, next) =>
          scope.outside(async () => {
            const { openInnerChain } = await import('./inner-chain.js');
            return openInnerChain(services, name, { format, maxFrames, next });
          }),
        readText: (path) => read(path, () => readText(path)),
        readAudio: (path, maxFrames) =>
          read(path, () => services.readAudio(resolve(path), maxFrames)),
      },
      run: (call) => scope.run(call),
      prepare: (call) => scope.prepare(call),
      explain: (error) => scope.explain(error),
      close: () => scope.close(),
    };
  };
  const { plugin, ignoresClock } = loaded;
  if (plugin.kind !== 'instrument') return { filter: plugin, ignoresClock, createScope };
  return { filter: instrumentAsFilter(plugin), isInstrument: true, createScope };
}

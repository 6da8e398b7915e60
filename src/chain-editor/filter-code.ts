import { resolve } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Catalog } from '../catalog/catalog.js';
import type { Enclosure, FilterCode } from '../chain/setup.js';
import { FrameQueue } from '../dsp/frame-queue.js';
import { instrumentAsFilter } from '../hosts/instrument/instrument-filter.js';
import type { Decoders } from '../input/decoders.js';
import type { Filter, Instrument } from '../plugin/index.js';
import type { LoadedPlugin } from '../plugin-runtime/loaded-plugin.js';
import { hostFor } from '../plugin-runtime/plugin-host.js';
import { causeOf } from '../system/errors.js';
import type { Reporter } from '../system/report.js';

const READ_FRAMES = 16_384;

/** What can stand in the chain. */
export type StagePlugin = Filter | Instrument;

export function loadStage(catalog: Catalog, name: string): Promise<LoadedPlugin<StagePlugin>> {
  return catalog.load(name, 'filter', 'instrument');
}

interface FilterServices {
  reporter: Reporter;
  decoders: Decoders;
  /** Hears of each file that the filter depends on. */
  watch(path: string): void;
}

async function readAudio(
  decoders: Decoders,
  path: string,
  maxFrames: number,
): ReturnType<Enclosure['host']['readAudio']> {
  const track = await decoders.open(path, 0);
  try {
    const { format } = track;
    const expectedFrames = Math.ceil((track.duration ?? 0) * format.sampleRate);
    const tooLong = new Error(`it is longer than ${maxFrames} frames`);
    // A duration may be an estimate.
    if (expectedFrames > 2 * maxFrames) throw tooLong;
    const audio = new FrameQueue(format.channels, expectedFrames + READ_FRAMES);
    const chunk = Array.from({ length: format.channels }, () => new Float32Array(READ_FRAMES));
    for (let frames = await track.read(chunk); frames > 0; frames = await track.read(chunk)) {
      audio.push(chunk, frames);
      if (audio.length > maxFrames) throw tooLong;
      await nextTurn();
    }
    return { format, samples: audio.channels.map((channel) => channel.subarray(0, audio.length)) };
  } finally {
    await track.close();
  }
}

async function readText(path: string): Promise<string> {
  const { readTextFile } = await import('../system/text-file.js');
  return readTextFile(path);
}

/** A loaded filter or instrument as the chain takes it. */
export function filterCode(
  loaded: LoadedPlugin<StagePlugin>,
  services: FilterServices,
): FilterCode {
  const enclose = (id: string, onError: (error: unknown) => void): Enclosure => {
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
        readText: (path) => read(path, () => readText(path)),
        readAudio: (path, maxFrames) =>
          read(path, () => readAudio(services.decoders, resolve(path), maxFrames)),
      },
      run: (call) => scope.run(call),
      prepare: (call) => scope.prepare(call),
      explain: (error) => scope.explain(error),
      close: () => scope.close(),
    };
  };
  const { plugin } = loaded;
  if (plugin.kind !== 'instrument') return { filter: plugin, enclose };
  return { filter: instrumentAsFilter(plugin), isInstrument: true, enclose };
}

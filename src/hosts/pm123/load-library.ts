import { stat } from 'node:fs/promises';
import { parse } from 'node:path';
import type { FilterContext, FilterInstance, Logger } from '../../plugin/index.js';
import { NotAPlugin } from '../../plugin-runtime/declaration.js';
import {
  LoadError,
  type LoadedPlugin,
  type TimeLimits,
} from '../../plugin-runtime/loaded-plugin.js';
import { causeOf } from '../../system/errors.js';
import type { NativeFormat } from '../native/format.js';
import { SandboxSource } from '../native/sandbox-source.js';
import { scan } from '../native/scan.js';
import type { Pm123Driver } from './driver.js';
import {
  HEADER,
  INPUT_AT,
  KIND,
  RECORD,
  RECORD_HEAD_BYTES,
  RECORDS_AT,
  recordBytes,
} from './layout.js';
import { BUFFER_BYTES } from './pcm-bridge.js';
import { checkInitCode, type Handle, pm123Instance, type Write } from './pm123-filter.js';

const driver = new URL('./driver.js', import.meta.url);

/** Replays the host calls that the filter made in the sandbox. Without `write`, drops the audio. */
function replay(ints: Int32Array, log: Logger, write?: Write): void {
  const end = RECORDS_AT + ints[HEADER.recordBytes];
  ints[HEADER.recordBytes] = 0;
  for (let start = RECORDS_AT; start < end; ) {
    const field = (name: keyof typeof RECORD): number => ints[start / 4 + RECORD[name]];
    const bytes = Buffer.from(ints.buffer, start + RECORD_HEAD_BYTES, field('length'));
    if (field('kind') === KIND.audio) {
      const info = {
        samplerate: field('samplerate'),
        channels: field('channels'),
        bits: field('bits'),
      };
      write?.(info, bytes, field('posmarker'));
    } else {
      log[field('kind') === KIND.error ? 'error' : 'info']('%s', bytes.toString());
    }
    start += recordBytes(bytes.length);
  }
}

async function init(
  library: string,
  sandboxes: SandboxSource<Pm123Driver>,
  context: FilterContext,
): Promise<FilterInstance> {
  const { log } = context.host;
  const sandbox = await sandboxes.take((line) => log.info('%s', line));
  const ints = new Int32Array(sandbox.memory.buffer);
  const input = new Uint8Array(sandbox.memory.buffer, INPUT_AT, BUFFER_BYTES);
  let isStarted = false;
  const started = (code: number): void => {
    replay(ints, log);
    checkInitCode(code);
    isStarted = true;
  };
  const stop = (): void => {
    if (isStarted && sandbox.isAlive) sandbox.callSetup('uninit');
    isStarted = false;
    replay(ints, log);
  };
  const handle: Handle = {
    play({ size, samplerate, channels, bits, format }, bytes, posmarker, write) {
      ints.set([size, samplerate, channels, bits, format, bytes.length, posmarker], HEADER.format);
      input.set(bytes);
      sandbox.process();
      replay(ints, log, write);
      return ints[HEADER.answer];
    },
    restart() {
      stop();
      started(sandbox.callSetup('init', library, BUFFER_BYTES));
    },
    uninit() {
      try {
        stop();
      } catch (error) {
        sandbox.close();
        throw error;
      }
      if (sandbox.isAlive) sandboxes.release(sandbox);
      else sandbox.close();
    },
  };
  try {
    started(await sandbox.callAsync('init', library, BUFFER_BYTES));
  } catch (error) {
    sandbox.close();
    throw error;
  }
  return pm123Instance(context, handle);
}

const pm123: NativeFormat = {
  prefix: 'pm123',
  variables: [],
  driver,
  adapt(library, { label, name }, limits) {
    const sandboxes = new SandboxSource<Pm123Driver>(driver, library, limits);
    return {
      plugin: {
        name: parse(library).name,
        description: name,
        init: (context: FilterContext) => init(library, sandboxes, context),
      },
      library,
      label,
      files: [library],
      ...sandboxes.lifecycle,
    };
  },
};

/** Loads a C library that exports PM123's filter functions. */
export async function loadPm123Library(library: string, limits: TimeLimits): Promise<LoadedPlugin> {
  try {
    if (!(await stat(library)).isFile()) throw new Error('it is not a file');
    const [{ plugins, error }] = await scan(pm123, [library], { retries: true });
    if (error) throw new Error(error);
    if (plugins.length > 0) return pm123.adapt(library, plugins[0], limits);
    throw new NotAPlugin(
      `it exports no PM123 filter_init; a LADSPA plugin is named ladspa:${library}:LABEL`,
    );
  } catch (error) {
    throw new LoadError(`${library}: ${causeOf(error)}`, [library], error);
  }
}

import { availableParallelism } from 'node:os';
import { Catalog } from '../catalog/catalog.js';
import { ChainEditor } from '../chain-editor/chain-editor.js';
import { Decoders } from '../input/decoders.js';
import { changedMixing, DEFAULT_MIXING, type Mixing } from '../input/mixing.js';
import { readAudio } from '../input/read-audio.js';
import { withoutPassword } from '../net/address.js';
import { guardedOutput } from '../output/guarded-output.js';
import { OutputMeters } from '../output/meters.js';
import { OutputBuffer } from '../output/output-buffer.js';
import { chooseOutput, type OutputChoice } from '../output/output-choice.js';
import { LIVE_LIMITS, OFFLINE_LIMITS } from '../plugin-runtime/loaded-plugin.js';
import type { Spec } from '../plugin-runtime/spec.js';
import type { SoundOptions } from '../settings/options.js';
import type { Reporter } from '../system/report.js';
import { DeepBuffer } from './deep-buffer.js';
import { Waker } from './waker.js';

interface SignalPathOptions extends SoundOptions {
  output: string | Spec | OutputChoice;
  bufferSeconds?: number;
  isRealTime: boolean;
  /** Lists the tracks and playlists being played, which the output must not replace. */
  inputFiles(): Promise<string[]>;
}

/** The parts of the signal path that outlast a track. */
export interface SignalPath {
  catalog: Catalog;
  decoders: Decoders;
  chainEditor: ChainEditor;
  outputBuffer: OutputBuffer;
  deepBuffer: DeepBuffer;
  meters: OutputMeters;
  /** Loads and checks an output, which will refuse to write over the files being played. */
  loadOutput(spec: string | Spec): Promise<OutputChoice>;
  /** Runs work that blocks the thread, such as loading a module, without a gap in the music. */
  runBlocking<T>(work: () => Promise<T>): Promise<T>;
  mixing: Mixing;
  waker: Waker;
  reporter: Reporter;
  isRealTime: boolean;
}

/** Loads and checks every plugin that the options name. No file or device is opened for audio. */
export async function createSignalPath(
  options: SignalPathOptions,
  listener: Reporter,
): Promise<SignalPath> {
  const reporter: Reporter = {
    fault: (fault) => listener.fault({ ...fault, subject: withoutPassword(fault.subject) }),
    log: (line) => listener.log(line),
  };
  const { isRealTime, bufferSeconds } = options;
  const mixing = changedMixing(DEFAULT_MIXING, options);
  const catalog = new Catalog(isRealTime ? LIVE_LIMITS : OFFLINE_LIMITS, reporter);
  const decoders = await Decoders.load(catalog, options.decoders ?? [], reporter);
  decoders.usesThreads = !isRealTime && availableParallelism() > 1;
  const inputs = async (): Promise<string[]> => [
    ...(await options.inputFiles()),
    ...chainEditor.files,
  ];
  const loadOutput = async (spec: string | Spec): Promise<OutputChoice> => {
    const choice = await chooseOutput(catalog, spec);
    return Object.assign(guardedOutput(choice, spec, inputs), { writesFile: choice.writesFile });
  };
  const given = options.output;
  const output = typeof given === 'object' && 'open' in given ? given : await loadOutput(given);
  const waker = new Waker();
  const outputBuffer = new OutputBuffer({ output, bufferSeconds, reporter, wake: waker.wake });
  const deepBuffer = new DeepBuffer(outputBuffer);
  const chainEditor = new ChainEditor({
    catalog,
    readAudio: (path, maxFrames) => readAudio(decoders, path, maxFrames),
    reporter,
    outputBuffer,
    holdShort: () => deepBuffer.holdShort(),
    isRealTime,
  });
  await chainEditor.replace(options);
  return {
    catalog,
    decoders,
    chainEditor,
    outputBuffer,
    deepBuffer,
    loadOutput,
    meters: new OutputMeters(outputBuffer),
    runBlocking: (work) => outputBuffer.withDeepBuffer(work),
    mixing,
    waker,
    reporter,
    isRealTime,
  };
}

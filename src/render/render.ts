import { fileFormat } from '../../outputs/file/formats.js';
import type { OpenTrack } from '../input/open-track.js';
import { withoutPassword } from '../net/address.js';
import type { OutputChoice } from '../output/output-choice.js';
import { Pipeline } from '../pipeline/pipeline.js';
import { createSignalPath } from '../pipeline/signal-path.js';
import { Timeline } from '../pipeline/timeline.js';
import { expandInputs } from '../playlist/inputs.js';
import type { Spec } from '../plugin-runtime/spec.js';
import { Queue } from '../queue/queue.js';
import type { SoundOptions } from '../settings/options.js';
import { causeOf, UsageError } from '../system/errors.js';
import type { Reporter } from '../system/report.js';

interface RenderProgress {
  path: string;
  /** The track's index among the `count` tracks, from 0. */
  index: number;
  count: number;
  seconds: number;
  duration?: number;
}

interface RenderJob extends SoundOptions {
  /** Paths and URLs, or one track that is open already. */
  inputs: readonly string[] | OpenTrack;
  signal?: AbortSignal;
  reporter: Reporter;
  onProgress?(progress: RenderProgress): void;
}

interface FileRenderJob extends RenderJob {
  /** The file to write; `-` for raw samples on stdout. */
  path: string;
  bits?: '16' | '24' | '32f';
  force?: boolean;
}

function checkFormat({ path, bits }: FileRenderJob): void {
  try {
    fileFormat(path, bits);
  } catch (error) {
    throw new UsageError(causeOf(error), { cause: error });
  }
}

/** Renders `inputs` through the filters into one file, as fast as possible. */
export async function render(options: FileRenderJob): Promise<void> {
  const { path, bits = 'auto', force = false } = options;
  checkFormat(options);
  const output = { name: 'file', settings: { path, bits, force: String(force) }, configure: {} };
  await renderTo(output, options);
}

/** Renders `inputs` through the filters into an output that sets no pace. */
export async function renderTo(output: Spec | OutputChoice, options: RenderJob): Promise<void> {
  const { signal, reporter, onProgress } = options;
  const [inputs, track] = 'read' in options.inputs ? [[], options.inputs] : [options.inputs];
  const queue = new Queue();
  const lists: string[] = [];
  const inputFiles = async (): Promise<string[]> => [
    ...inputs,
    ...lists,
    ...queue.items.map(({ entry }) => entry.path),
  ];
  const signalPath = await createSignalPath(
    { ...options, output, isRealTime: false, inputFiles },
    reporter,
  );
  if (track) {
    // The empty tags keep the player from looking for a file to read them from.
    queue.add([{ path: 'the samples' }])[0].tags = {};
    signalPath.decoders.openEntry = async () => track;
  }
  const timeline = new Timeline(() => {});
  const onTick = (): void => {
    const reader = timeline.heard?.reader;
    if (!reader) return;
    const { entry, cursor, duration } = reader;
    const seconds = timeline.position ?? 0;
    onProgress?.({
      path: withoutPassword(entry.path),
      index: cursor.index,
      count: queue.items.length,
      seconds,
      duration,
    });
  };
  const pipeline = new Pipeline({ ...signalPath, queue, timeline, isLoading: () => false, onTick });
  const stop = (): void => void pipeline.stop();
  signal?.addEventListener('abort', stop);
  try {
    const onProblem = (subject: string, message: string): void =>
      signalPath.reporter.fault({ kind: 'input', subject, message });
    const onList = (list: string): void => void lists.push(list);
    for await (const entries of expandInputs(inputs, { onProblem, onList, signal }))
      queue.add(entries);
    signal?.throwIfAborted();
    await pipeline.play({ seconds: 0 }, 0);
    signal?.throwIfAborted();
    if (!timeline.heard) throw new Error('there was nothing to render');
  } finally {
    signal?.removeEventListener('abort', stop);
    await pipeline.stop();
    await signalPath.chainEditor.close();
  }
}

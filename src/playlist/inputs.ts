import { setImmediate as nextTurn } from 'node:timers/promises';
import { causeOf } from '../system/errors.js';
import { TimeSlicer } from '../system/time-slicer.js';
import type { Entry } from '../tags/entry.js';
import { Expansion, MOST_OPENING_ENTRIES } from './expansion.js';
import { type Fetched, PlaylistCache } from './playlist-cache.js';
import type { Sink } from './sink.js';

const MOST_BATCH_ENTRIES = 2000;
/** Opening the first track takes many turns of the event loop, and each would wait for us. */
const HEAD_START = { afterEntries: MOST_OPENING_ENTRIES, ms: 300 };
const MOST_PROBLEMS_EACH = 20;

export interface ExpandOptions {
  /** Hears of what was left out, and why. */
  onProblem(subject: string, message: string): void;
  /** Hears the path of each list file that is read. */
  onList?(path: string): void;
  /** Ends the batches early, without an error. */
  signal?: AbortSignal;
}

interface Job {
  subject: string;
  run(expansion: Expansion, sink: Sink): Promise<void>;
}

/** Says each problem once, and only the first few of one list. */
function withoutFloods({ onProblem }: ExpandOptions): ExpandOptions['onProblem'] {
  const said = new Map<string, Set<string>>();
  return (subject, message) => {
    const messages = said.get(subject) ?? new Set();
    if (messages.has(message) || messages.size > MOST_PROBLEMS_EACH) return;
    said.set(subject, messages.add(message));
    onProblem(subject, messages.size > MOST_PROBLEMS_EACH ? 'it has more problems' : message);
  };
}

async function runJobs(
  jobs: Job[],
  options: ExpandOptions,
  slicer: TimeSlicer,
  sink: Sink,
): Promise<void> {
  const onProblem = withoutFloods(options);
  const playlists = new PlaylistCache(slicer, { onProblem, onList: options.onList });
  for (const { subject, run } of jobs) {
    try {
      if (slicer.isDue) await slicer.rest();
      await run(new Expansion({ playlists, slicer, onProblem }), sink);
    } catch (error) {
      if (slicer.signal.aborted) return;
      onProblem(subject, causeOf(error));
    }
  }
}

/** The work runs ahead by itself, so that an entry is handed over even while a server is slow. */
async function* batchesOf(jobs: Job[], options: ExpandOptions): AsyncIterable<Entry[]> {
  const stop = new AbortController();
  const batches: Entry[][] = [];
  let wake = (): void => {};
  let isDone = false;
  let count = 0;
  const slicer = new TimeSlicer(stop.signal);
  const add = (entry: Entry): void => {
    if (++count === HEAD_START.afterEntries) slicer.easeOff(HEAD_START.ms);
    const last = batches.at(-1);
    if (last && last.length < MOST_BATCH_ENTRIES) last.push(entry);
    else {
      batches.push([entry]);
      wake();
    }
  };
  const abort = (): void => {
    stop.abort();
    wake();
  };
  if (options.signal?.aborted) return;
  options.signal?.addEventListener('abort', abort);
  const work = runJobs(jobs, options, slicer, { add });
  const finish = (): void => {
    isDone = true;
    wake();
  };
  work.then(finish, finish);
  try {
    while (!isDone || batches.length > 0) {
      if (batches.length === 0 && !stop.signal.aborted) {
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      }
      await nextTurn();
      if (stop.signal.aborted) return;
      const batch = batches.shift();
      if (batch) yield batch;
    }
    await work;
  } finally {
    options.signal?.removeEventListener('abort', abort);
    stop.abort();
  }
}

/** The entries that `inputs` stand for, in order, in batches. */
export function expandInputs(
  inputs: readonly string[],
  options: ExpandOptions,
): AsyncIterable<Entry[]> {
  const jobFor = (input: string): Job => ({
    subject: input,
    run: (expansion, sink) => expansion.addInput(input, sink),
  });
  return batchesOf(inputs.map(jobFor), options);
}

/** The same for a list that has been fetched already. It can name only http(s) URLs. */
export function expandFetched(fetched: Fetched, options: ExpandOptions): AsyncIterable<Entry[]> {
  const run: Job['run'] = (expansion, sink) => expansion.addFetched(fetched, sink);
  return batchesOf([{ subject: fetched.url, run }], options);
}

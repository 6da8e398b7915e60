import { setImmediate as nextTurn } from 'node:timers/promises';
import { causeOf } from '../system/errors.js';
import { TimeSlicer } from '../system/time-slicer.js';
import type { Entry } from '../tags/entry.js';
import type { EntryCollector } from './entry-tree.js';
import { Expansion, MAX_EARLY_ENTRIES } from './expansion.js';
import { type Fetched, PlaylistCache } from './playlist-cache.js';

const MAX_BATCH_ENTRIES = 2000;
/** Expansion slows down briefly after the first entries, so that the first track opens quickly. */
const HEAD_START = { afterEntries: MAX_EARLY_ENTRIES, ms: 300 };
const MAX_PROBLEMS_EACH = 20;

export interface ExpandOptions {
  /** Called for each input or entry that was skipped, with the reason. */
  onProblem(subject: string, message: string): void;
  /** Called with the path of each playlist file that is read. */
  onList?(path: string): void;
  /** Ends the batches early, without an error. */
  signal?: AbortSignal;
}

interface Job {
  subject: string;
  run(expansion: Expansion, collector: EntryCollector): Promise<void>;
}

/** Reports each problem once, and only the first few problems of each list. */
function limitProblems({ onProblem }: ExpandOptions): ExpandOptions['onProblem'] {
  const reported = new Map<string, Set<string>>();
  return (subject, message) => {
    const messages = reported.get(subject) ?? new Set();
    if (messages.has(message) || messages.size > MAX_PROBLEMS_EACH) return;
    reported.set(subject, messages.add(message));
    onProblem(subject, messages.size > MAX_PROBLEMS_EACH ? 'it has more problems' : message);
  };
}

async function runJobs(
  jobs: Job[],
  options: ExpandOptions,
  slicer: TimeSlicer,
  collector: EntryCollector,
): Promise<void> {
  const onProblem = limitProblems(options);
  const playlists = new PlaylistCache(slicer, { onProblem, onList: options.onList });
  for (const { subject, run } of jobs) {
    try {
      if (slicer.isDue) await slicer.rest();
      await run(new Expansion({ playlists, slicer, onProblem }), collector);
    } catch (error) {
      if (slicer.signal.aborted) return;
      onProblem(subject, causeOf(error));
    }
  }
}

/**
 * Runs the jobs in the background, so entries found so far are yielded even while a server is slow.
 */
async function* batchesOf(jobs: Job[], options: ExpandOptions): AsyncIterable<Entry[]> {
  const stop = new AbortController();
  const batches: Entry[][] = [];
  let wake = (): void => {};
  let isDone = false;
  let count = 0;
  const slicer = new TimeSlicer(stop.signal);
  const add = (entry: Entry): void => {
    if (++count === HEAD_START.afterEntries) slicer.throttle(HEAD_START.ms);
    const last = batches.at(-1);
    if (last && last.length < MAX_BATCH_ENTRIES) last.push(entry);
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

/** Expands files, folders, playlists and URLs into entries, in order and in batches. */
export function expandInputs(
  inputs: readonly string[],
  options: ExpandOptions,
): AsyncIterable<Entry[]> {
  const jobFor = (input: string): Job => ({
    subject: input,
    run: (expansion, collector) => expansion.addInput(input, collector),
  });
  return batchesOf(inputs.map(jobFor), options);
}

/** Expands a playlist that has already been downloaded. It may name only http(s) URLs. */
export function expandFetched(fetched: Fetched, options: ExpandOptions): AsyncIterable<Entry[]> {
  const run: Job['run'] = (expansion, collector) => expansion.addFetched(fetched, collector);
  return batchesOf([{ subject: fetched.url, run }], options);
}

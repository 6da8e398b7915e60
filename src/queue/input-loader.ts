import { withoutPassword } from '../net/address.js';
import { type ExpandOptions, expandInputs } from '../playlist/inputs.js';
import { causeOf } from '../system/errors.js';
import type { Reporter } from '../system/report.js';
import type { Entry } from '../tags/entry.js';
import { expandWithRecords, type FolderRecords } from './recorded-folders.js';

/** How long a shuffled start waits for more of the list, so that any track can come first. */
const SHUFFLE_WAIT_MS = 500;
/** More paths than this are expanded together, which reads each of their folders only once. */
const MAX_SEPARATE_PATHS = 20;

/** A path or URL to be expanded, or one entry or batches of entries that are queued as they are. */
export type Input = string | Entry | AsyncIterable<Entry[]>;

/** What to do with the entries of some inputs. */
export interface LoadRequest {
  signal: AbortSignal;
  reporter: Reporter;
  records?: FolderRecords;
  /** Rejects if an entry cannot be played. If given, nothing is placed until one entry passes. */
  check?(entry: Entry, signal: AbortSignal): Promise<void>;
  /** Runs once an entry has passed. If it rejects, nothing is placed. */
  onAccepted?(): Promise<void>;
  /** Whether the first entries wait a moment for more. */
  gathers: boolean;
  place(entries: Entry[]): void;
  onList(path: string): void;
}

const isBatches = (input: Input): input is AsyncIterable<Entry[]> =>
  typeof input === 'object' && Symbol.asyncIterator in input;

async function* entriesOf(
  inputs: readonly Input[],
  options: ExpandOptions,
  recordsOf?: FolderRecords,
): AsyncIterable<Entry[]> {
  for (let from = 0, to = 0; from < inputs.length; from = to) {
    while (to < inputs.length && typeof inputs[to] === typeof inputs[from]) to++;
    const run = inputs.slice(from, to);
    if (typeof run[0] === 'string' && recordsOf && run.length <= MAX_SEPARATE_PATHS)
      for (const path of run as string[]) yield* expandWithRecords(path, options, recordsOf);
    else if (typeof run[0] === 'string') yield* expandInputs(run as string[], options);
    else if (!run.some(isBatches)) yield run as Entry[];
    else for (const input of run) yield* isBatches(input) ? input : [[input as Entry]];
  }
}

/** Expands inputs, and places their entries in batches. Rejects if none passes the `check`. */
export async function loadInputs(inputs: readonly Input[], request: LoadRequest): Promise<void> {
  const { signal, reporter, check, onList } = request;
  let isAccepted = !check;
  let isGathering = request.gathers;
  let refusal: string | undefined;
  const problems: [subject: string, message: string][] = [];
  const held: Entry[][] = [];

  const refuse = (subject: string, message: string): void => {
    refusal ??= `${withoutPassword(subject)}: ${message.replace(/; skipped$/, '')}`;
  };
  const onProblem = (subject: string, message: string): void => {
    if (isAccepted) reporter.fault({ kind: 'input', subject, message });
    else problems.push([subject, message]);
    refuse(subject, message);
  };
  const hasPlayable = async (entries: Entry[]): Promise<boolean> => {
    for (const entry of entries) {
      signal.throwIfAborted();
      try {
        if (entry.missing) throw new Error('no such file or directory');
        await check?.(entry, signal);
        return true;
      } catch (error) {
        refuse(entry.path, causeOf(error));
      }
    }
    return false;
  };
  const flush = (): void => {
    isGathering = false;
    if (isAccepted && !signal.aborted && held.length > 0) request.place(held.splice(0).flat());
  };

  const timer = setTimeout(flush, SHUFFLE_WAIT_MS);
  try {
    for await (const entries of entriesOf(inputs, { onProblem, onList, signal }, request.records)) {
      signal.throwIfAborted();
      if (entries.length > 0) held.push(entries);
      if (!isAccepted && (await hasPlayable(entries))) {
        signal.throwIfAborted();
        await request.onAccepted?.();
        isAccepted = true;
        for (const problem of problems) onProblem(...problem);
      }
      if (!isGathering) flush();
    }
  } finally {
    clearTimeout(timer);
    flush();
  }
  if (!isAccepted)
    throw new Error(`${refusal ?? 'there is nothing to play'}; the queue is unchanged`);
}

import { sameFormat } from '../dsp/block-buffer.js';
import type { Format } from '../plugin/index.js';
import { FilterBranch } from './filter-branch.js';
import type { FilterSetup } from './setup.js';

/** Even past the deadline each filter gets this long, so that one slow filter holds back no other. */
const MIN_WAIT_MS = 100;

/** A running instance, the reason why there is none, or a start that missed the deadline. */
export type OpenedBranch = FilterBranch | Error | { late: Promise<FilterBranch | Error> };

function byDeadline(
  opening: Promise<FilterBranch | Error>,
  deadlineMs: number,
): Promise<OpenedBranch> {
  if (!Number.isFinite(deadlineMs)) return opening;
  return new Promise((resolve) => {
    const waitMs = Math.max(MIN_WAIT_MS, deadlineMs - performance.now());
    const timer = setTimeout(() => resolve({ late: opening }), waitMs);
    void opening.then((branch) => {
      clearTimeout(timer);
      resolve(branch);
    });
  });
}

function discard(branch: OpenedBranch | undefined): void {
  if (branch instanceof FilterBranch) branch.close();
  else if (branch && !(branch instanceof Error)) void branch.late.then(discard);
}

/**
 * Starts an instance of each filter, the last one first. Only an instance knows its output format,
 * so the filters after one that changes the format are started again, in that format.
 * A filter that is not ready within `timeoutMs` is taken to keep the format.
 */
export async function openBranches(
  stages: readonly { setup: FilterSetup; isBypassed: boolean }[],
  firstFormat: Format,
  maxFrames: number,
  timeoutMs: number,
): Promise<OpenedBranch[]> {
  const deadlineMs = performance.now() + timeoutMs;
  const branches: OpenedBranch[] = [];
  let format = firstFormat;
  for (let first = 0; first < stages.length; ) {
    for (let i = stages.length - 1; i >= first; i--) {
      discard(branches[i]);
      const { setup, isBypassed } = stages[i];
      const opening = FilterBranch.open(setup, format, maxFrames, isBypassed ? format : undefined);
      branches[i] = await byDeadline(
        opening.catch((error: Error) => error),
        deadlineMs,
      );
    }
    const before = format;
    for (; first < stages.length && sameFormat(format, before); first++) {
      const branch = branches[first];
      if (branch instanceof FilterBranch) format = branch.outFormat;
    }
  }
  return branches;
}

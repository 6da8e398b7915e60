import { sameFormat } from '../dsp/block-buffer.js';
import type { Format } from '../plugin/index.js';
import { FilterLane } from './filter-lane.js';
import type { FilterSetup } from './setup.js';

/** Even past the deadline each filter gets this long, so that one slow filter holds back no other. */
const LEAST_WAIT_MS = 100;

/** A running instance, the reason why there is none, or a start that missed the deadline. */
export type OpenedLane = FilterLane | Error | { late: Promise<FilterLane | Error> };

function byDeadline(opening: Promise<FilterLane | Error>, deadlineMs: number): Promise<OpenedLane> {
  if (!Number.isFinite(deadlineMs)) return opening;
  return new Promise((resolve) => {
    const waitMs = Math.max(LEAST_WAIT_MS, deadlineMs - performance.now());
    const timer = setTimeout(() => resolve({ late: opening }), waitMs);
    void opening.then((lane) => {
      clearTimeout(timer);
      resolve(lane);
    });
  });
}

function discard(lane: OpenedLane | undefined): void {
  if (lane instanceof FilterLane) lane.close();
  else if (lane && !(lane instanceof Error)) void lane.late.then(discard);
}

/**
 * Starts an instance of each filter, the last one first. Only an instance knows its output format,
 * so the filters after one that changes the format are started again, in that format.
 * A filter that is not ready within `timeoutMs` is taken to keep the format.
 */
export async function openLanes(
  stages: readonly { setup: FilterSetup; isBypassed: boolean }[],
  firstFormat: Format,
  maxFrames: number,
  timeoutMs: number,
): Promise<OpenedLane[]> {
  const deadlineMs = performance.now() + timeoutMs;
  const lanes: OpenedLane[] = [];
  let format = firstFormat;
  for (let first = 0; first < stages.length; ) {
    for (let i = stages.length - 1; i >= first; i--) {
      discard(lanes[i]);
      const { setup, isBypassed } = stages[i];
      const opening = FilterLane.open(setup, format, maxFrames, isBypassed ? format : undefined);
      lanes[i] = await byDeadline(
        opening.catch((error: Error) => error),
        deadlineMs,
      );
    }
    const before = format;
    for (; first < stages.length && sameFormat(format, before); first++) {
      const lane = lanes[first];
      if (lane instanceof FilterLane) format = lane.outFormat;
    }
  }
  return lanes;
}

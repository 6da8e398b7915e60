import { sameFormat } from '../dsp/block-buffer.js';
import type { Format } from '../plugin/index.js';
import { FilterLane } from './filter-lane.js';
import type { FilterSetup } from './setup.js';

/**
 * Makes an instance of each filter, the last one first. Only an instance tells its output format,
 * so the filters behind one that changes the format are started again, in that format.
 */
export async function openLanes(
  stages: readonly { setup: FilterSetup; isBypassed: boolean }[],
  firstFormat: Format,
  maxFrames: number,
): Promise<(FilterLane | Error)[]> {
  const lanes: (FilterLane | Error)[] = [];
  let format = firstFormat;
  for (let first = 0; first < stages.length; ) {
    for (let i = stages.length - 1; i >= first; i--) {
      const stale = lanes[i];
      if (stale instanceof FilterLane) stale.close();
      const { setup, isBypassed } = stages[i];
      const opening = FilterLane.open(setup, format, maxFrames, isBypassed ? format : undefined);
      lanes[i] = await opening.catch((error: Error) => error);
    }
    const before = format;
    for (; first < stages.length && sameFormat(format, before); first++) {
      const lane = lanes[first];
      if (lane instanceof FilterLane) format = lane.outFormat;
    }
  }
  return lanes;
}

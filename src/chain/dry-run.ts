import { BlockBuffer } from '../dsp/block-buffer.js';
import type { Format } from '../plugin/index.js';
import { FilterBranch } from './filter-branch.js';
import type { FilterSetup } from './setup.js';

const FRAMES = 256;
const USUAL_FORMAT: Format = { sampleRate: 44_100, channels: 2 };

/** Tests a filter on a block of silence, in an instance that is not heard. Rejects if it fails. */
export async function dryRun(setup: FilterSetup, format = USUAL_FORMAT): Promise<void> {
  const branch = await FilterBranch.open({ ...setup }, format, FRAMES);
  branch.push(new BlockBuffer(format, FRAMES).lend(FRAMES, 0));
  branch.close();
  if (branch.fault !== undefined) throw new Error(branch.fault);
}

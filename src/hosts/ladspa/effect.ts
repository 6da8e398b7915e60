import { BlockBuffer } from '../../chain/block-buffer.js';
import type { Block, FilterContext, FilterInstance } from '../../plugin/index.js';
import { type Connection, RAMP_STEP_FRAMES } from './connection.js';
import type { PortDriver } from './driver.js';

/** The part of a filter that is the same for any plugin with LADSPA's ports. */
export function effectOf<D extends PortDriver>(
  connection: Connection<D>,
  { format, maxFrames, next }: FilterContext,
  run: (input: Float32Array[], output: Float32Array[], frames: number) => void,
): FilterInstance {
  const { outputFormat, latency } = connection;
  const own =
    outputFormat.channels === format.channels
      ? undefined
      : new BlockBuffer(outputFormat, maxFrames);
  return {
    outputFormat,
    latency,
    rampStepFrames: RAMP_STEP_FRAMES,
    playSamples(block: Block): number {
      const output = own?.lend(block.frames, block.marker) ?? block;
      if (block.frames > 0) run(block.samples, output.samples, block.frames);
      return next.playSamples(output);
    },
    meters: () => connection.ports.meters(),
    uninit: () => connection.close(),
  };
}

import type { SharedMemory } from '../native/driver.js';
import type { DescribingDriver } from '../native/format.js';
import { descriptorsIn, readDescriptor } from './abi.js';
import { Copies, indexOfPlanned } from './copies.js';
import { type Descriptor, HEADER, type Opening } from './descriptor.js';

/** What the LADSPA and DSSI drivers have in common. */
export interface PortDriver extends DescribingDriver<Descriptor> {
  /** Instantiates, connects every port, and activates. */
  open(opening: Opening): void;
  /** Runs `frames` under the setup time limit, so that the output ports can be read. */
  probe(frames: number): void;
  reset(): void;
  close(): void;
}

const SYMBOL = 'ladspa_descriptor';

export default function drive(memory: SharedMemory): PortDriver {
  const header = new Uint32Array(memory.buffer, 0, HEADER.length);
  let copies: Copies;
  const run = (frames: number): void => {
    for (const handle of copies.handles) copies.calls.run?.(handle, frames);
  };
  return {
    describe: (library) => descriptorsIn(library, SYMBOL).map(readDescriptor),
    open(opening) {
      const addresses = descriptorsIn(opening.library, SYMBOL);
      copies = new Copies(addresses[indexOfPlanned(addresses, opening)], opening, memory);
      if (!copies.calls.run) throw new Error('it has no run function');
      copies.start();
    },
    probe: run,
    process: () => run(header[HEADER.frames]),
    // Creates new instances, because many plugins fail to clear their state in `activate`.
    reset() {
      copies.stop();
      copies.start();
    },
    close: () => copies.stop(),
  };
}

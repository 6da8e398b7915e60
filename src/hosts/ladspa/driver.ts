import type { SharedMemory } from '../native/driver.js';
import type { DescribingDriver } from '../native/format.js';
import { descriptorsIn, readDescriptor } from './abi.js';
import { type Descriptor, HEADER, type OpenRequest } from './descriptor.js';
import { InstanceGroup, indexOfRequested } from './instance-group.js';

/** What the LADSPA and DSSI drivers have in common. */
export interface PortDriver extends DescribingDriver<Descriptor> {
  /** Instantiates, connects every port, and activates. */
  open(request: OpenRequest): void;
  /** Runs `frames` under the setup time limit, so that the output ports can be read. */
  probe(frames: number): void;
  reset(): void;
  close(): void;
}

const SYMBOL = 'ladspa_descriptor';

export default function drive(memory: SharedMemory): PortDriver {
  const header = new Uint32Array(memory.buffer, 0, HEADER.length);
  let instances: InstanceGroup;
  const run = (frames: number): void => {
    for (const handle of instances.handles) instances.calls.run?.(handle, frames);
  };
  return {
    describe: (library) => descriptorsIn(library, SYMBOL).map(readDescriptor),
    open(request) {
      const addresses = descriptorsIn(request.library, SYMBOL);
      instances = new InstanceGroup(
        addresses[indexOfRequested(addresses, request)],
        request,
        memory,
      );
      if (!instances.calls.run) throw new Error('it has no run function');
      instances.start();
    },
    probe: run,
    process: () => run(header[HEADER.frames]),
    // Creates new instances, because many plugins fail to clear their state in `activate`.
    reset() {
      instances.stop();
      instances.start();
    },
    close: () => instances.stop(),
  };
}

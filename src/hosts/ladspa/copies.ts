import type { SharedMemory } from '../native/driver.js';
import type { Pointer } from '../native/libc.js';
import { bindCalls, type Calls, readDescriptor } from './abi.js';
import type { Opening } from './descriptor.js';

/** Finds the requested plugin among `addresses`. Throws if it is gone or its ports have changed. */
export function indexOfPlanned(addresses: Pointer[], { descriptor }: Opening): number {
  const all = addresses.map(readDescriptor);
  const index = all.findIndex(({ label }) => label === descriptor.label);
  if (index < 0) throw new Error('its library no longer holds it');
  if (JSON.stringify(all[index].ports) !== JSON.stringify(descriptor.ports)) {
    throw new Error('its ports have changed since it was loaded; reload it');
  }
  return index;
}

/** The instances of one plugin that together cover a stream's channels. Runs in the sandbox. */
export class Copies {
  readonly calls: Calls;
  readonly handles: Pointer[] = [];
  private readonly opening: Opening;
  private readonly memory: SharedMemory;

  constructor(descriptor: Pointer, opening: Opening, memory: SharedMemory) {
    this.calls = bindCalls(descriptor);
    this.opening = opening;
    this.memory = memory;
  }

  start(): void {
    const { calls, opening, memory } = this;
    for (const places of opening.places) {
      const handle = calls.instantiate(opening.sampleRate);
      if (!handle) throw new Error(`it refused to start at ${opening.sampleRate} Hz`);
      for (const [port, place] of places.entries()) {
        calls.connectPort(handle, port, memory.address + BigInt(place));
      }
      calls.activate?.(handle);
      this.handles.push(handle);
    }
  }

  stop(): void {
    for (const handle of this.handles.splice(0)) {
      this.calls.deactivate?.(handle);
      this.calls.cleanup?.(handle);
    }
  }
}

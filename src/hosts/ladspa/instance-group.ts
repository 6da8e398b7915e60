import type { SharedMemory } from '../native/driver.js';
import type { Pointer } from '../native/libc.js';
import { bindCalls, type Calls, readDescriptor } from './abi.js';
import type { OpenRequest } from './descriptor.js';

/** Finds the requested plugin among `addresses`. Throws if it is gone or its ports have changed. */
export function indexOfRequested(addresses: Pointer[], { descriptor }: OpenRequest): number {
  const all = addresses.map(readDescriptor);
  const index = all.findIndex(({ label }) => label === descriptor.label);
  if (index < 0) throw new Error('its library no longer holds it');
  if (JSON.stringify(all[index].ports) !== JSON.stringify(descriptor.ports)) {
    throw new Error('its ports have changed since it was loaded; reload it');
  }
  return index;
}

/** The instances of one plugin that together cover a stream's channels. Runs in the sandbox. */
export class InstanceGroup {
  readonly calls: Calls;
  readonly handles: Pointer[] = [];
  private readonly request: OpenRequest;
  private readonly memory: SharedMemory;

  constructor(descriptor: Pointer, request: OpenRequest, memory: SharedMemory) {
    this.calls = bindCalls(descriptor);
    this.request = request;
    this.memory = memory;
  }

  start(): void {
    const { calls, request, memory } = this;
    for (const offsets of request.offsets) {
      const handle = calls.instantiate(request.sampleRate);
      if (!handle) throw new Error(`it refused to start at ${request.sampleRate} Hz`);
      for (const [port, place] of offsets.entries()) {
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

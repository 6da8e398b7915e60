import koffi from 'koffi';
import { functionAt } from '../ladspa/abi.js';
import type { Pointer } from '../native/libc.js';
import { bytesAt, callback, pointers } from './c-memory.js';

const SUCCESS = 0;
const interfaceType = koffi.struct({ work: 'void *', response: 'void *', endRun: 'void *' });

type Call = (...args: unknown[]) => number;

/** Returns a C function that adds a copy of the message that it is given to `queue`. */
function enqueuer(queue: Buffer[]): Pointer {
  const enqueue = (_: Pointer, size: number, data: Pointer | null): number => {
    const copy = Buffer.alloc(size);
    if (size > 0 && data) bytesAt(data, size).copy(copy);
    queue.push(copy);
    return SUCCESS;
  };
  return callback(enqueue, 'int', 'void *', 'uint32', 'void *');
}

/**
 * LV2's worker, for one instance. The work is done between two runs and not in a thread, which the
 * specification allows, so a render does not depend on how long the work takes.
 */
export class Worker {
  private readonly requests: Buffer[] = [];
  private readonly responses: Buffer[] = [];
  private readonly respond = enqueuer(this.responses);
  /** The data of the feature `worker:schedule`. */
  readonly schedule = pointers(null, enqueuer(this.requests));
  private calls: { work?: Call; response?: Call; endRun?: Call } = {};

  /** `address` is the plugin's `LV2_Worker_Interface`, or null if it has none. */
  bind(address: Pointer | null): void {
    if (!address) return;
    const { work, response, endRun } = koffi.decode(address, interfaceType);
    this.calls = {
      work: functionAt(work, 'int', 'void *', 'void *', 'void *', 'uint32', 'void *'),
      response: functionAt(response, 'int', 'void *', 'uint32', 'void *'),
      endRun: functionAt(endRun, 'int', 'void *'),
    };
  }

  get isUsed(): boolean {
    return this.calls.work !== undefined;
  }

  get hasRequests(): boolean {
    return this.requests.length > 0;
  }

  /** Returns false if any of the work failed. */
  work(handle: Pointer): boolean {
    return this.requests
      .splice(0)
      .map((data) => this.calls.work?.(handle, this.respond, null, data.length, data) ?? SUCCESS)
      .every((status) => status === SUCCESS);
  }

  /** Delivers the responses. Call it after each run. */
  endRun(handle: Pointer): void {
    for (const data of this.responses.splice(0)) this.calls.response?.(handle, data.length, data);
    this.calls.endRun?.(handle);
  }
}
